import type { JobRecord } from '../ledger/record.ts';
import type { LineOrder } from '../order/line-order.ts';
import { wipes } from '../order/order.ts';

/** What the line makes of an attached phone that it is not working on. */
export interface LineStatus {
  /** As on the phone's card. */
  readonly id: string;
  readonly serial: string;
  /** `done` and `failed` are by its last job in this batch. */
  readonly standing: 'done' | 'failed' | 'excluded' | 'waiting';
  readonly reason: string;
  /** It was passed over when it came. Otherwise its job has just ended, and it has stayed attached since. */
  readonly skipped: boolean;
  readonly record?: JobRecord;
}

export type Skip = Pick<LineStatus, 'standing' | 'reason' | 'record'>;

/** A phone as the line finds it. */
export interface Candidate {
  readonly port?: string;
  readonly slot?: string;
  readonly model?: string;
  /** Why it cannot be read, where that is so. */
  readonly unreadable?: string;
  /** Why no job for every phone takes it, where that is so. */
  readonly unfit?: string;
}

export interface LastJob {
  readonly record: JobRecord;
  /** Somebody has asked for it to be run again. */
  readonly retry: boolean;
  /** It began before the line was last armed. */
  readonly beforeArming: boolean;
  /** The phone was read, and only its serial says that the job was on this same one. */
  readonly unproven: boolean;
}

const MAY_BE_ANOTHER =
  'A phone with this serial was wiped in this batch, but this may be another one. Start it in recovery mode, where Slipway can tell.';

/** Failures of the station, not of the phone: a later arming runs such a phone again by itself. */
const CUT_SHORT = ['cancelled', 'busy'];

/** Whether the line starts a job on a phone, given that same phone's last job in the batch. */
export function decide(order: LineOrder, last: LastJob | undefined, phone: Candidate): 'start' | Skip {
  const wrongPort = whyNotThisPort(order, phone);
  if (wrongPort) return { standing: 'excluded', reason: wrongPort };
  if (last && !runsAgain(last)) {
    const skip = skipAfter(last.record);
    const mayHoldData = skip.standing === 'done' && last.unproven && wipes(order.order);
    return mayHoldData ? { standing: 'waiting', reason: MAY_BE_ANOTHER } : skip;
  }
  if (phone.unreadable) return { standing: 'waiting', reason: phone.unreadable };
  const excluded = phone.unfit ?? whyNotThisModel(order, phone.model);
  return excluded ? { standing: 'excluded', reason: excluded } : 'start';
}

function runsAgain({ record: { error }, retry, beforeArming }: LastJob): boolean {
  if (error === undefined) return false;
  // The station of an interrupted job has died, which another station may do while this one is armed.
  return retry || error.code === 'interrupted' || (beforeArming && CUT_SHORT.includes(error.code));
}

export function skipAfter(record: JobRecord): Skip {
  const { outcome, error, endedAt } = record;
  if (outcome === null) return { standing: 'waiting', reason: 'Another station is working on it.' };
  if (error)
    return {
      record,
      standing: 'failed',
      reason: `It failed in this batch, and waits for a retry. ${error.message}`,
    };
  const when = (endedAt ?? record.startedAt).slice(0, 16).replace('T', ' ');
  return { record, standing: 'done', reason: `It was already done in this batch, on ${when} UTC.` };
}

export function whyNotThisPort({ ports = [] }: LineOrder, { port, slot }: Candidate): string | undefined {
  if (ports.length === 0 || ports.some((allowed) => allowed === port || allowed === slot)) return undefined;
  if (!port)
    return `Its USB port is not known, and the line takes only ${ports.join(', ')}. A phone on the network has no port. On Windows, phones that share a serial have none.`;
  return `Its port, ${port}, is not one of the line's: ${ports.join(', ')}.`;
}

export function whyNotThisModel({ models = [] }: LineOrder, model: string | undefined): string | undefined {
  if (models.length === 0 || (model && models.includes(model))) return undefined;
  return `Its model, ${model ?? 'unknown'}, is not one of the line's: ${models.join(', ')}.`;
}
