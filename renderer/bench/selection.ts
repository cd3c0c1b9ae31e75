import { useCallback, useMemo, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { stateNow } from '../station/live.ts';
import { isRunning } from '../status.ts';

interface Selection {
  readonly selected: ReadonlySet<string>;
  /** It never changes, so that a card is drawn again only for its phone. */
  readonly select: (ids: readonly string[], on: boolean) => void;
}

function endedJobOf(card: PhoneCard | undefined): string | undefined {
  return card && !isRunning(card) ? card.job?.record.key : undefined;
}

/**
 * The ticked phones. A tick ends with the phone's next job, or when the phone is unplugged, so that neither a
 * finished phone nor the next one in its place is among those of a later wipe.
 */
export function useSelection(phones: readonly PhoneCard[]): Selection {
  /** By id, with the result that the card had when it was ticked. */
  const [ticks, setTicks] = useState<ReadonlyMap<string, string | undefined>>(new Map());
  const kept = phones.filter((card) => {
    const ended = endedJobOf(card);
    const isThere = card.state !== 'absent' || isRunning(card) || ended !== undefined;
    return ticks.has(card.id) && isThere && (ended === undefined || ended === ticks.get(card.id));
  });
  if (kept.length < ticks.size) setTicks(new Map(kept.map(({ id }) => [id, ticks.get(id)])));
  const select = useCallback((ids: readonly string[], on: boolean) => {
    const cards = new Map(stateNow().phones.map((card) => [card.id, card]));
    const added = on ? ids.map((id) => [id, endedJobOf(cards.get(id))] as const) : [];
    setTicks((before) => new Map([...[...before].filter(([id]) => !ids.includes(id)), ...added]));
  }, []);
  return { selected: useMemo(() => new Set(ticks.keys()), [ticks]), select };
}
