import { SlipwayError } from '../errors.ts';
import type { Stores } from '../station/stores.ts';

/** Tells the line, in whichever process it is or will be armed, to run a failed phone again. */
export function requestRetry({ history, requests }: Stores, serial: string, batch?: string): void {
  const last = history.find({ serial, batch }).find((record) => record.batch !== null);
  if (!last?.error) {
    throw new SlipwayError('usage', `${serial} has no failed job on a line to retry.`, {
      remedy: 'Run `slipway history --outcome failed` to see which have.',
    });
  }
  requests.leave(`job ${last.id}`, 'retry');
}
