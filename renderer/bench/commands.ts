import type { PhoneCard } from '../../core/monitor/card.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import type { LineView } from '../../core/line/line.ts';
import { call } from '../station/api.ts';

/** A dialog that the bench has open, and the phones that it was opened for. */
export interface Opened {
  readonly dialog: 'details' | 'plan' | 'reset' | 'retry';
  readonly phones: readonly PhoneCard[];
}

/** What a card or a row may ask of the bench. It never changes, so that a card is drawn again only for its phone. */
export interface BenchActions {
  readonly open: (opened: Opened) => void;
  readonly select: (serial: string, selected: boolean) => void;
  readonly retry: (phones: readonly PhoneCard[]) => void;
}

export const serialsOf = (cards: readonly PhoneCard[]): string[] => cards.map(({ serial }) => serial);

/** A phone in recovery names no channel, so the order must name the one that its card proposes. */
export function orderFor({ offer }: PhoneCard, order: UpdateOrder): UpdateOrder {
  return { ...order, channel: order.channel ?? (offer?.suggested ? offer.channel : undefined) };
}

export async function update(
  cards: readonly PhoneCard[],
  order: UpdateOrder = { kind: 'update' },
  consent?: string,
): Promise<void> {
  const byChannel = Map.groupBy(cards, (card) => orderFor(card, order).channel);
  for (const [channel, group] of byChannel)
    await call('POST /jobs', { serials: serialsOf(group), order: { ...order, channel }, consent });
}

export function control(
  action: 'pause' | 'resume' | 'cancel' | 'dismiss',
  cards: readonly PhoneCard[],
): Promise<void> {
  return call(`POST /jobs/${action}`, { serials: serialsOf(cards) });
}

/** The armed line's failures go back to it, so that they count in its batch. */
export function isOnLine({ job }: PhoneCard, line: LineView | null): boolean {
  return line?.state === 'armed' && job?.record.batch === line.batch.id;
}

export async function retry(
  cards: readonly PhoneCard[],
  line: LineView | null,
  consent?: string,
): Promise<void> {
  const { lined, loose } = Object.groupBy(cards, (card) => (isOnLine(card, line) ? 'lined' : 'loose'));
  if (lined) await call('POST /line/retry', { serials: serialsOf(lined) });
  if (loose) await call('POST /jobs/retry', { serials: serialsOf(loose), consent });
}
