import type { PhoneCard } from '../../core/monitor/card.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import type { LineView } from '../../core/line/line.ts';
import { ignoreSecondClick } from '../start/once.ts';
import { call } from '../station/api.ts';

/** A dialog that the bench has open, and the phones that it was opened for. */
export interface Opened {
  readonly dialog:
    | 'backup'
    | 'details'
    | 'fields'
    | 'provision'
    | 'install'
    | 'plan'
    | 'previous'
    | 'rescue'
    | 'reset'
    | 'retry'
    | 'vouch';
  /** The channel that the plan starts with. */
  readonly channel?: string;
  /** The whole order that it starts with. */
  readonly order?: UpdateOrder;
  readonly phones: readonly PhoneCard[];
}

/** What a card or a row may ask of the bench. It never changes, so that a card is drawn again only for its phone. */
export interface BenchActions {
  readonly open: (opened: Opened) => void;
  readonly select: (id: string, selected: boolean) => void;
  readonly retry: (phones: readonly PhoneCard[]) => void;
}

export const idsOf = (cards: readonly PhoneCard[]): string[] => cards.map(({ id }) => id);

/** An update that keeps the data needs no question. */
export function update(
  cards: readonly PhoneCard[],
  order: UpdateOrder = { kind: 'update' },
): Promise<unknown> {
  ignoreSecondClick();
  return call('POST /jobs', { serials: idsOf(cards), order });
}

export function control(
  action: 'pause' | 'resume' | 'cancel' | 'dismiss',
  cards: readonly PhoneCard[],
): Promise<void> {
  return call(`POST /jobs/${action}`, { serials: idsOf(cards) });
}

/** The armed line's failures go back to it, so that they count in its batch. */
export function isOnLine({ job }: PhoneCard, line: LineView | null): boolean {
  return line?.state === 'armed' && job?.record.batch === line.batch.id;
}

/** For orders that need no consent, or have the line's. */
export async function retry(cards: readonly PhoneCard[], line: LineView | null): Promise<void> {
  ignoreSecondClick();
  const { lined, loose } = Object.groupBy(cards, (card) => (isOnLine(card, line) ? 'lined' : 'loose'));
  if (lined) await call('POST /line/retry', { serials: idsOf(lined) });
  if (loose) await call('POST /jobs/retry', { serials: idsOf(loose) });
}
