import { leaveRecovery } from '../data/leave.ts';
import { OpenData, openData } from '../data/open.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { Result } from '../ledger/record.ts';
import type { DataChanges } from '../order/flags.ts';
import { checkPhone } from '../ota/checks.ts';
import { awaitIdle } from '../ota/earlier-run.ts';
import { RecoveryWithoutAdb } from '../ota/enter-recovery.ts';
import { applyWork, stageWork } from '../ota/passes.ts';
import type { Ready, RecoveryWork } from '../ota/ready.ts';
import { removeCommandFile } from '../ota/roll-back.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isFull } from '../plan/space.ts';
import { msg } from '../text/message.ts';
import { checkUnattended } from './by-command-file.ts';
import { changeData, changesData, prepareFirstStart, setsPasswordHere } from './data-steps.ts';
import { afterFirstStart, finishesAfterStart, startAgain, startAndReadBuild } from './first-start.ts';

/** Has recovery's upgrader do this work, and follows it to its end. */
type Apply = (work: RecoveryWork) => Promise<Result>;

/**
 * Installs the work's images, and makes its changes to the data from an idle recovery, where they can be read back.
 * The data is touched only once the images are verified on the phone, and recovery has passed its checks.
 */
export async function applyWithData(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
  apply: Apply = (work) => applyWork(phone, work, job),
): Promise<Result> {
  const { changes } = work;
  if (!changesData(changes)) {
    await refuseHalfErased(phone, job);
    return apply(work);
  }
  // Only then can a system that falls into its bootloader be seen.
  if (changes.bootTest) await job.phones.watchBootloaders();
  const images: RecoveryWork = { ...work, ...leftToRecovery(changes), changes: {} };

  // The copy starts while the phone still runs, and is checked again in recovery, which may have another cache.
  let staged = await stageWork(phone, images, job);
  if ('ready' in staged) {
    const data = await openIfReachable(phone, job);
    if (!data) return applyUnattended(phone, work, job, apply);
    staged = await stageWork(phone, { ...images, order: { ...work.order, fromRecovery: true } }, job);
    if ('ready' in staged)
      staged = { result: await apply(await beforeImages(data, work, staged.ready, job)) };
  }

  const { result } = staged;
  if (result.outcome === 'up-to-date') {
    const changed = await changeDataAlone(phone, work, job);
    return changes.wipe ? changed : result;
  }
  return afterFirstStart(phone, changes, { ...result, outcome: work.outcome ?? result.outcome }, job);
}

/** Makes the work's changes to the data, and starts the system that the phone has. */
export async function changeDataAlone(phone: Phone, work: RecoveryWork, job: JobContext): Promise<Result> {
  const { order, changes } = work;
  const found = await withReconnect(phone, job, async () => {
    const idle = await awaitIdle(phone, job);
    if ('reading' in idle) await checkAndMark(phone, idle.reading, work, job);
    return idle;
  });
  if ('applied' in found) return requireWholeSystem(found.applied.result, job);

  // A command file can wipe, but it cannot set a phone up.
  const data = await (work.outcome === 'provisioned' ? openData : openIfReachable)(phone, job);
  const byCommandFile = (changes: DataChanges): Promise<Result> => applyWork(phone, { order, changes }, job);
  if (!data)
    return requireWholeSystem(await applyUnattended(phone, work, job, () => byCommandFile(changes)), job);

  await data.inRecovery(async (reading) => {
    await checkAndMark(phone, reading, work, job);
    await removeCommandFile(reading, [], job);
  });
  const { build = null, channel = job.known.channel } = found.reading.installed;
  await (changes.bootTest ? prepareFirstStart : changeData)(data, changes, { channel }, job);
  const result = requireWholeSystem(
    { outcome: changes.wipe ? 'reset' : 'provisioned', build, confirmed: true },
    job,
  );
  if (changes.bootTest) {
    const started = await startAndReadBuild(data, job.stores.settings.value('boot_timeout') * 1000, job);
    return afterFirstStart(phone, changes, { ...result, build: started, confirmed: started !== null }, job);
  }
  if (changes.password !== undefined && !setsPasswordHere(changes))
    return byCommandFile({ wipe: true, password: changes.password });
  const keepsAdb = !changes.wipe && !changes.removeForcedAdb && found.reading.mode === 'booted';
  if (changes.powerOff || !(changes.developerMode || keepsAdb)) {
    await leaveRecovery(data, changes.powerOff ? 'off' : 'system', job);
    return result;
  }
  // Whoever set the phone up is about to use it, so the job ends only once it answers.
  return { ...result, build: (await startAgain(data, job)) ?? build };
}

/** With no file system for its data, a phone would leave recovery for a system that cannot start. */
async function refuseHalfErased(phone: Phone, job: JobContext): Promise<void> {
  if (job.known.eraseBegun && phone.attachment?.state === 'recovery')
    await new OpenData(phone, job).use(() => Promise.resolve());
}

/** What the command file holds beside the images, and what its run leads to. */
function leftToRecovery(changes: DataChanges): Partial<RecoveryWork> {
  if (finishesAfterStart(changes)) return { changes: {}, hasLaterSteps: true, adbAfter: 'on' };
  if (changes.password !== undefined) return { changes: { wipe: true, password: changes.password } };
  return { changes: {}, adbAfter: changes.developerMode ? 'unknown' : changes.wipe ? 'off' : undefined };
}

/** Changes the data, and gives the work that is left for recovery. */
async function beforeImages(
  data: OpenData,
  work: RecoveryWork,
  ready: Ready,
  job: JobContext,
): Promise<RecoveryWork> {
  const { changes } = work;
  const afterwards = {
    channel: ready.channel,
    hasFullImage: isFull(ready.pass?.images ?? []),
    isFirstInstall: work.outcome === 'installed',
  };
  await (finishesAfterStart(changes) ? prepareFirstStart : changeData)(data, changes, afterwards, job);
  // A phone that has lost its data, and perhaps its system, is better off with the new one.
  const order = { ...work.order, ignoreBattery: work.order.ignoreBattery || changes.wipe };
  return { ...work, ...leftToRecovery(changes), order };
}

async function openIfReachable(phone: Phone, job: JobContext): Promise<OpenData | undefined> {
  try {
    return await openData(phone, job);
  } catch (error) {
    if (error instanceof RecoveryWithoutAdb) return undefined;
    throw error;
  }
}

async function applyUnattended(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
  apply: Apply,
): Promise<Result> {
  await checkUnattended(phone, work.changes, job);
  job.report.warn(
    msg(
      'The recovery of this phone has no adb. It gets its commands, but Slipway cannot check the data afterwards.',
    ),
  );
  return apply(work);
}

/** A wipe makes a new machine id, so the cache gets an id that tells this phone from others. */
async function checkAndMark(
  phone: Phone,
  reading: Reading,
  { order }: RecoveryWork,
  job: JobContext,
): Promise<void> {
  const checks = checkPhone(job.stores, reading, order);
  job.noteChecks(checks);
  enforce(...checks);
  const { cacheId } = await reading.stagingDir.prepare(phone.cacheId, job.signal);
  if (cacheId) phone.noteCacheId(cacheId);
}

/** A wipe does not mend a half-written system, and a phone that cannot start has not passed. */
function requireWholeSystem(result: Result, { known }: JobContext): Result {
  if (!known.needsFullImage) return result;
  throw new SlipwayError('does-not-start', msg('An earlier job left the system of this phone incomplete.'), {
    remedy: remedyFor('does-not-start', 'incomplete'),
  });
}
