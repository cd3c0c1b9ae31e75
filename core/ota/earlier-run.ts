import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { AdbIsOff } from '../job/reconnect.ts';
import { mergeFields } from '../ledger/fields.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { modeOf } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import { type Applied, concludeRun, noteRun } from './apply.ts';
import { goalOfRun, noteUnreadWipe } from './commit.ts';
import { followTask } from './data-task.ts';
import { expectationOfRun } from './evidence.ts';
import { identify, noteIdle } from './identify.ts';
import { NOTHING_SEEN, observe } from './observation.ts';
import { isFinished } from './upgrader-log.ts';
import { presenceOf, type UpgraderResult, watchUpgrader } from './watch-upgrader.ts';

/** A migration may come first, then a run of another order, and then this job's own. */
const MAX_LOOKS = 5;

/** A phone with nothing at work, or the end of a run that has done what this job was to do. */
export type Found = { readonly reading: Reading } | { readonly applied: Applied };

/** Reads the phone. Whatever its recovery is doing is followed to its end first. */
export async function awaitIdle(phone: Phone, job: JobContext): Promise<Found> {
  for (let look = 0; look < MAX_LOOKS; look++) {
    const reading = await identify(phone, job);
    if (reading.upgrader.migrating) {
      await awaitMigration(phone, job);
      continue;
    }
    if (reading.upgrader.dataTask) {
      await followTask(reading.session, job);
      continue;
    }
    if (!(await showsRun(phone, reading, job))) return { reading: await noteIdle(reading, job) };
    const expected = expectationOfRun(job.known, reading);
    if (isForThisOrder(expected, job)) return { applied: await takeOver(phone, reading, expected, job) };
    await awaitOtherOrder(phone, reading, expected, job);
  }
  throw new SlipwayError('busy', msg('Recovery starts one run after another on this phone.'), {
    remedy: remedyFor('busy', 'recoveryAtWork'),
  });
}

async function showsRun(phone: Phone, { mode, upgrader }: Reading, job: JobContext): Promise<boolean> {
  const { expected } = job.known;
  if (upgrader.running) return true;
  if (!expected || upgrader.pending !== undefined || upgrader.draft) return false;
  if (expected.job === job.record.key) return true;
  // A log outlives its run. The phone may have been used since, or be back because it does not start,
  // so another job's log counts only where recovery now restarts by itself.
  const hasLeft = (): boolean => modeOf(phone.attachment) !== 'recovery';
  return (
    mode === 'recovery' &&
    isFinished(upgrader.log) &&
    job.phones.changed.until(hasLeft, job.signal, job.timings.promptMs)
  );
}

export function isForThisOrder({ job: key, goal }: Expectation, job: JobContext): boolean {
  return key === job.record.key || (goal !== undefined && goal === goalOfRun(job));
}

/**
 * Follows a run to its end as this job's own. Throws where it fails. A job's first event replaces the earlier try of
 * its order, so a caller that has stored one gives `unfinished` from before that.
 */
export async function takeOver(
  phone: Phone,
  reading: Reading,
  found: Expectation,
  job: JobContext,
  unfinished = job.known.unfinished,
): Promise<Applied> {
  const expected = { ...found, job: job.record.key };
  if (found.job !== job.record.key) {
    const earlier = unfinished?.find(({ key }) => key === found.job);
    job.note({
      channel: job.known.channel ?? null,
      buildBefore: expected.from ?? null,
      target: expected.target ?? null,
      ...(earlier && doneBy(earlier)),
      fields: mergeFields(earlier?.fields, job.record.fields),
    });
  }
  if (expected.wipe) noteUnreadWipe(phone, job);
  return concludeRun(expected, await watch(phone, reading, expected, job), job);
}

/** What the job that began a run had done and found before it. */
function doneBy(job: JobRecord): Partial<JobRecord> {
  const { model, server, buildBefore, buildBeforeName, targetName, files, wipe, backup, flags } = job;
  return { model, server, buildBefore, buildBeforeName, targetName, files, wipe, backup, flags };
}

async function awaitOtherOrder(
  phone: Phone,
  reading: Reading,
  expected: Expectation,
  job: JobContext,
): Promise<void> {
  job.report.warn(
    expected.wipe
      ? msg('Recovery is running an earlier wipe. Slipway waits for its end first.')
      : msg('Recovery is running an earlier update. Slipway waits for its end first.'),
  );
  const run = await watch(phone, reading, { ...expected, outcome: undefined }, job);
  const { verdict, answers } = run;
  await noteRun(expected, run, job);
  if (verdict.action === 'fail' && !verdict.left) throw verdict.error;
  if (verdict.action === 'fail')
    job.report.warn(msg('The earlier run failed. {cause}', { cause: verdict.error.messageMsg }));
  if (!answers)
    throw new AdbIsOff(
      msg(
        'Recovery ran an earlier order, and the phone no longer answers over adb. This order was not done.',
      ),
    );
}

async function watch(
  phone: Phone,
  reading: Reading,
  expected: Expectation,
  job: JobContext,
): Promise<UpgraderResult> {
  if (expected.wipe) phone.expectWipe();
  job.allowPause(false);
  await job.learn({ type: 'committed', expected });
  const seen = observe(NOTHING_SEEN, presenceOf(phone, reading, expected), performance.now());
  return watchUpgrader(phone, expected, job, seen);
}

/** The upgrader follows a migration, so the wait goes on until that shows or has had its time to. */
async function awaitMigration(phone: Phone, { report, signal, timings, stores }: JobContext): Promise<void> {
  report.warn(msg("Recovery is rearranging the phone's storage. Slipway waits for its end."));
  const started = performance.now();
  for (
    let seenAt = started;
    performance.now() - seenAt < timings.promptMs;
    await sleep(timings.pollMs, signal)
  ) {
    const { upgrader } = await phone.probe(signal);
    if (upgrader.running) return;
    if (upgrader.migrating) seenAt = performance.now();
    if (seenAt - started > stores.settings.value('recovery_timeout') * 1000)
      throw new SlipwayError('busy', msg("Recovery is still rearranging the phone's storage."), {
        remedy: remedyFor('busy', 'migrating'),
      });
  }
}
