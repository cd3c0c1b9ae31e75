import { remedyFor, SlipwayError } from '../errors.ts';
import type { History } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { PathChoice } from '../order/order.ts';
import { msg } from '../text/message.ts';

const RECENT_JOBS = 200;

/** Turns `previous` into the channel and build that a phone had before its last update. `phone` is its record's key. */
export async function withPrevious<T extends PathChoice>(
  history: History,
  phone: string,
  choice: T,
): Promise<T> {
  if (!choice.previous) return choice;
  for await (const job of history.find({ phone, limit: RECENT_JOBS })) {
    const { buildBefore } = job;
    if (buildBefore === null || !leftItsBuild(job)) continue;
    const channel = channelBefore(job);
    if (channel) return { ...choice, previous: undefined, channel, revision: buildBefore };
    break;
  }
  throw new SlipwayError(
    'unknown-build',
    msg('The history does not show which version this phone had before.'),
    {
      remedy: remedyFor('unknown-build', 'noPrevious'),
    },
  );
}

/** For a path that is resolved with no phone. */
export function refusePrevious({ previous }: PathChoice): void {
  if (!previous) return;
  throw new SlipwayError('usage', msg('Only a phone has a previous version.'), {
    remedy: msg('Choose a phone, or a channel and a build.'),
  });
}

/** Going back does not count, so that a second try does not lead to the build that was left. */
function leftItsBuild(job: JobRecord): boolean {
  const { order, system, outcome, target, buildBefore, channel } = job;
  // A staged update is applied with no job, and a record of format 2 has no `system`.
  const mayHaveRun =
    system === 'new' || system === 'unknown' || outcome === 'updated' || outcome === 'staged';
  const isSameBuild = target === buildBefore && channelBefore(job) === channel;
  return mayHaveRun && target !== null && !isSameBuild && !('previous' in order && order.previous);
}

/** An older record has only the channel that its job went to, which is the same unless the order chose one. */
function channelBefore({ channelBefore, channel, order }: JobRecord): string | null {
  const choseChannel = ('channel' in order && order.channel) || ('upgrade' in order && order.upgrade);
  return channelBefore ?? (choseChannel ? null : channel);
}
