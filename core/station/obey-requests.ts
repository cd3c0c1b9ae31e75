import type { Cache } from '../cache/cache.ts';
import type { Download } from '../cache/download.ts';
import { SlipwayError } from '../errors.ts';
import type { Addressee, Requests } from '../home/requests.ts';
import type { Job } from '../job/job.ts';
import { modeOf } from '../phone/transport.ts';
import { msg } from '../text/message.ts';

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
      new SlipwayError('outcome-unknown', msg('Slipway did not see the end, and a person stopped its wait.')),
    );
  return job.signal.aborted;
}
