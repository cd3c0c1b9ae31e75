import * as z from 'zod';
import type { Cache } from '../cache/cache.ts';
import type { Download } from '../cache/download.ts';
import { SlipwayError } from '../errors.ts';
import { modeOf } from '../phone/transport.ts';
import type { Job } from './job.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';

/** `refused` is the answer of a job that may not stop waiting, since it can still see its phone. */
const requestSchema = z.enum(['pause', 'resume', 'cancel', 'retry', 'stop-waiting', 'refused']);
export type Request = z.infer<typeof requestSchema>;

/** A job by its id, or a download by its checksum. */
export type Addressee = `job ${number}` | `download ${string}`;

/** Notes left for whichever process runs a job, a download or a line, so that another can control it. */
export class Requests {
  readonly #records: Records<Request>;

  constructor(database: Database) {
    this.#records = new Records(database, 'request', requestSchema);
  }

  leave(to: Addressee, request: Request): void {
    this.#records.set(to, request);
  }

  peek(to: Addressee): Request | undefined {
    return this.#records.get(to);
  }

  take(to: Addressee): Request | undefined {
    const request = this.#records.get(to);
    return request && this.#records.delete(to) ? request : undefined;
  }
}

/** Does what other processes have asked of this one's jobs and downloads. */
export function obeyRequests(requests: Requests, jobs: readonly Job[], cache: Cache): void {
  const obey = (to: Addressee, target: Job | Download | undefined): void => {
    const request = requests.peek(to);
    if (request !== 'cancel' && request !== 'pause' && request !== 'resume') return;
    requests.take(to);
    if (request === 'cancel') target?.cancel();
    else target?.setPaused(request === 'pause');
  };
  try {
    for (const job of jobs) {
      const to = `job ${job.record.id}` as const;
      if (requests.peek(to) === 'stop-waiting' && !stopWaiting(job)) requests.leave(to, 'refused');
      obey(to, job);
    }
    for (const { checksum } of cache.downloads()) obey(`download ${checksum}`, cache.download(checksum));
  } catch {
    // On a full disk the request stays, and its sender says that nobody took it.
  }
}

function stopWaiting(job: Job): boolean {
  const cannotSee = job.progress.attention !== undefined && !modeOf(job.phone.attachment);
  if (cannotSee)
    job.cancel(
      new SlipwayError('outcome-unknown', 'Slipway did not see the end, and a person stopped its wait.'),
    );
  return job.signal.aborted;
}
