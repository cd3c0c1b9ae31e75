import type { JobRecord } from '../ledger/record.ts';
import { type Order, wipes } from '../order/order.ts';
import type { Skip, SkipCode } from '../proposal/takes.ts';
import { msg, sentences } from '../text/message.ts';
import { textOf, type Worded, worded } from '../text/worded.ts';

/** What the line makes of an attached phone that it is not working on. */
export interface LineStatus extends Worded<'reason'> {
  /** As on the phone's card. */
  readonly id: string;
  readonly serial: string;
  /** `done` and `failed` are by its last job in this batch. */
  readonly standing: 'done' | 'failed' | 'excluded' | 'waiting';
  /** Why the order itself does not take it, where that is the reason. */
  readonly code?: SkipCode;
  /** It was passed over when it came. Otherwise its job has just ended, and it has stayed attached since. */
  readonly skipped: boolean;
  readonly record?: JobRecord;
}

export type Standing = Omit<LineStatus, 'id' | 'serial' | 'skipped'>;

export interface LastJob {
  readonly record: JobRecord;
  /** Somebody has asked for it to be run again. */
  readonly retry: boolean;
  /** It began before the line was last armed. */
  readonly beforeArming: boolean;
  /** The phone was read, and only its serial says that the job was on this same one. */
  readonly unproven: boolean;
}

const MAY_BE_ANOTHER = msg(
  'A phone with this serial was wiped in this batch, but this may be another one. Start it in recovery mode, where Slipway can tell.',
);

/** Failures of the station, not of the phone: a later arming runs such a phone again by itself. */
const CUT_SHORT = ['cancelled', 'busy'];

/** Whether the line starts a job on a phone, given its last job in the batch and why the order leaves it out. */
export function decide(order: Order, last: LastJob | undefined, skip: Skip | undefined): 'start' | Standing {
  if (last && !runsAgain(last) && skip?.code !== 'other-port') {
    const after = standingAfter(last.record);
    const mayHoldData = after.standing === 'done' && last.unproven && wipes(order);
    return mayHoldData ? { standing: 'waiting', ...worded({ reason: MAY_BE_ANOTHER }) } : after;
  }
  if (!skip) return 'start';
  return { standing: skip.code === 'unreadable' ? 'waiting' : 'excluded', ...skip };
}

function runsAgain({ record: { error }, retry, beforeArming }: LastJob): boolean {
  if (error === undefined) return false;
  // The station of an interrupted job has died, which another station may do while this one is armed.
  return retry || error.code === 'interrupted' || (beforeArming && CUT_SHORT.includes(error.code));
}

export function standingAfter(record: JobRecord): Standing {
  const { outcome, error, endedAt } = record;
  if (outcome === null)
    return { standing: 'waiting', ...worded({ reason: msg('Another station is working on it.') }) };
  if (error) {
    const reason = sentences(
      msg('It failed in this batch, and waits for a retry.'),
      textOf(error, 'message'),
    );
    return { record, standing: 'failed', ...worded({ reason }) };
  }
  const time = (endedAt ?? record.startedAt).slice(0, 16).replace('T', ' ');
  const reason = msg('It was already done in this batch, on {time} UTC.', { time });
  return { record, standing: 'done', ...worded({ reason }) };
}
