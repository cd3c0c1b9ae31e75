import type { JobRecord } from '../core/ledger/record.ts';
import { list, type Message, msg, msgn, type ValueList } from '../core/text/message.ts';

/** The part of a running job that says what quitting would do to its phone. */
export interface Interrupted {
  readonly record: Pick<JobRecord, 'serial' | 'system' | 'data' | 'awaited' | 'stageSeconds'>;
}

type Effect = 'unfinished' | 'continues' | 'unchanged';

/** The worst first. */
const EFFECTS: Record<Effect, (phones: ValueList) => Message> = {
  unfinished: (phones) =>
    msg(
      'These phones are being changed: {phones}. If you quit now, they may not start until you run the job again.',
      { phones },
    ),
  continues: (phones) =>
    msg(
      'These phones go on installing by themselves: {phones}. Leave them plugged in. Any later steps of their jobs are not done.',
      { phones },
    ),
  unchanged: (phones) => msg('These phones keep their system and their data: {phones}.', { phones }),
};

const MOST_NAMED = 6;

/** Undefined where quitting would interrupt nothing. */
export function quitWarning(
  jobs: readonly Interrupted[],
  lineIsArmed: boolean,
): { message: Message; details: Message[] } | undefined {
  const line = lineIsArmed
    ? [msg('The line stops, and does not take the phones that you plug in later.')]
    : [];
  if (jobs.length === 0)
    return lineIsArmed ? { message: msg('The line is running.'), details: line } : undefined;
  const groups = Map.groupBy(jobs, effectOn);
  const details = (Object.keys(EFFECTS) as Effect[]).flatMap((effect) => {
    const group = groups.get(effect);
    return group ? [EFFECTS[effect](namesOf(group))] : [];
  });
  return {
    message: msgn(
      jobs.length,
      'Slipway is working on {count} phone.',
      'Slipway is working on {count} phones.',
    ),
    details: [...details, ...line],
  };
}

function effectOn({ record: { system, data, awaited, stageSeconds } }: Interrupted): Effect {
  if (awaited) return 'continues';
  // A first install is half written between any two of its flashes.
  return system === 'old' && data === 'kept' && !('flashing' in stageSeconds) ? 'unchanged' : 'unfinished';
}

function namesOf(jobs: readonly Interrupted[]): ValueList {
  const named = jobs.slice(0, MOST_NAMED).map(({ record }) => record.serial);
  const count = jobs.length - named.length;
  return list(count > 0 ? [...named, msg('{count} more', { count })] : named, 'and');
}
