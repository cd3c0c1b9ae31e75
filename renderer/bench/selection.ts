import { useCallback, useMemo, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { stateNow } from '../station/live.ts';
import { isRunning } from '../status.ts';

interface Selection {
  readonly selected: ReadonlySet<string>;
  /** It never changes, so that a card is drawn again only for its phone. */
  readonly select: (ids: readonly string[], on: boolean) => void;
}

/** Changes when a job ends, and when the phone is unplugged. */
function stateOf({ connection, job }: PhoneCard): string {
  return `${connection} ${job?.record.outcome ? job.record.key : ''}`;
}

/**
 * The ticked phones. A tick ends with the phone's next job, or when the phone is unplugged, so that neither a
 * finished phone nor the next one in its place is among those of a later wipe.
 */
export function useSelection(phones: readonly PhoneCard[]): Selection {
  /** By id, with the state that the card had when it was ticked. */
  const [ticks, setTicks] = useState<ReadonlyMap<string, string>>(new Map());
  const kept = phones.flatMap((card) => {
    const ticked = ticks.get(card.id);
    // It stays ticked through its job's restarts, for Pause and Cancel.
    return ticked !== undefined && (isRunning(card) || ticked === stateOf(card))
      ? [[card.id, ticked] as const]
      : [];
  });
  if (kept.length < ticks.size) setTicks(new Map(kept));
  const select = useCallback((ids: readonly string[], on: boolean) => {
    const cards = on ? stateNow().phones.filter(({ id }) => ids.includes(id)) : [];
    const added = cards.map((card) => [card.id, stateOf(card)] as const);
    setTicks((before) => new Map([...[...before].filter(([id]) => !ids.includes(id)), ...added]));
  }, []);
  return { selected: useMemo(() => new Set(ticks.keys()), [ticks]), select };
}
