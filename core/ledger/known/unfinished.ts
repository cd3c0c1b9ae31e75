import { otherSystemOf } from '../../order/kinds.ts';
import { goalOf, MEANS, type Order, wipes, withoutPassword } from '../../order/order.ts';
import type { JobRecord } from '../record.ts';
import type { PhoneRecord } from './known.ts';

const MAX_UNFINISHED = 5;
/** It is not stored, so it cannot be compared. Whoever leaves it out of a second try has been warned. */
const PASSWORD = 'password';
/** These choose the images on the way to a build, or say when it is applied. */
const ON_THE_WAY = ['filter', 'build', 'percentage', 'noApply'];

/** The jobs whose orders are not done, once `job` has begun, changed or ended. */
export function unfinishedAfter(
  before: readonly JobRecord[] = [],
  job: JobRecord,
): readonly JobRecord[] | undefined {
  const goal = goalOf(job.order);
  const others = before.filter(({ key, order }) => key !== job.key && goalOf(order) !== goal);
  const isDone = job.outcome !== null && job.error === undefined;
  const left = isDone ? others.filter((other) => !fulfils(job, other)) : [...others, job];
  // A wipe that was never done is the last thing to forget.
  const surplus = left.length > MAX_UNFINISHED && (left.find(({ order }) => !wipes(order)) ?? left[0]);
  return left.length > 0 ? left.filter((one) => one !== surplus) : undefined;
}

/** The one to show. A wipe comes first, since the phone would otherwise leave with its owner's data. */
export function mostUrgent(unfinished: readonly JobRecord[]): JobRecord | undefined {
  return unfinished.findLast(({ order }) => wipes(order)) ?? unfinished.at(-1);
}

/** An install that stopped at its first start has left Ubuntu Touch running, wiped and with adb on. Its order still takes it. */
export function stoppedAtFirstStart({ adbForced, unfinished = [] }: PhoneRecord, order: Order): boolean {
  const goal = goalOf(withoutPassword(order));
  return adbForced === 'for-first-start' && unfinished.some((job) => goalOf(job.order) === goal);
}

/** Whether a job that ended well has left the phone with all that another job was to give it. */
function fulfils(done: JobRecord, other: JobRecord): boolean {
  if (done.outcome === 'staged') return false;
  if (wipes(other.order) && !wipes(done.order)) return false;
  // A person who has since written other images, or installed another system, no longer wants the first.
  if (
    done.order.kind === other.order.kind &&
    (done.outcome === 'flashed' || otherSystemOf(done.order) !== otherSystemOf(other.order))
  )
    return true;
  // Every wipe is at least a factory reset.
  if (other.order.kind === 'factory-reset') return asksNoMore(other.order, done.order, ['kind']);
  const isSameChannel = other.target !== null && other.channel === done.channel;
  const settled = isSameChannel ? ['channel', 'upgrade', 'device'] : [];
  return (isSameChannel || other.target === null) && asksNoMore(other.order, done.order, settled);
}

function asksNoMore(order: Order, done: Order, settled: readonly string[]): boolean {
  const given = new Map(Object.entries(done));
  return Object.entries(order).every(
    ([name, value]) =>
      !value ||
      [...ON_THE_WAY, PASSWORD, ...MEANS, ...settled].includes(name) ||
      JSON.stringify(value) === JSON.stringify(given.get(name)),
  );
}
