import { existsSync } from 'node:fs';
import { backUp } from '../data/back-up.ts';
import { leaveRecovery } from '../data/leave.ts';
import { OpenData, openData } from '../data/open.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext, JobKind } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { standingOf } from '../ledger/known/known.ts';
import type { Result } from '../ledger/record.ts';
import type { BackupChoice, BackupOrder, Order } from '../order/order.ts';
import { checkBattery } from '../ota/checks.ts';
import { identify, noteIdle } from '../ota/identify.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { startAgain } from './first-start.ts';

/** After so long, a phone whose job was interrupted may have started by itself, and have been used. */
const UNUSED_FOR_MS = 24 * 60 * 60_000;

/** Makes a backup, and starts the phone again. */
export async function backUpPhone(phone: Phone, order: BackupOrder, job: JobContext): Promise<Result> {
  // An earlier try that took the phone out of its system has noted its build.
  const wasInUse = job.known.unfinished?.some(
    (earlier) => earlier.order.kind === order.kind && earlier.buildBefore !== null,
  );
  const found = await checkForBackup(phone, order, job);
  const data = await (order.homeOnly ? backUpHome : backUpInRecovery)(phone, order, job);
  const result = { outcome: 'backed-up', build: job.record.buildBefore, confirmed: true } as const;
  if (!data) return result;

  // A phone that does not start may be hard to bring back to recovery, where its rescue goes on.
  if (job.known.needsFullImage || (found.mode === 'recovery' && !wasInUse))
    return { ...result, ...worded({ note: msg('The phone is still in recovery mode.') }) };
  await leaveRecovery(data, 'system', job);
  return result;
}

/**
 * Gives a kind's steps the option `backup`. They begin only once the backup is whole, with the phone in recovery.
 * `checkFirst` throws where they could not succeed, so that nobody waits for a backup to learn that.
 */
export function withBackup<O extends Order & BackupChoice & { readonly backup?: boolean }>(
  run: JobKind<O>['run'],
  checkFirst?: (phone: Phone, reading: Reading, order: O, job: JobContext) => Promise<unknown>,
): JobKind<O>['run'] {
  return async (phone, order, job) => {
    if (!order.backup) return run(phone, order, job);
    const earlier = await backupOfUnfinishedJob(phone, job);
    if (earlier) job.note({ backup: earlier });
    else {
      const reading = await checkForBackup(phone, order, job);
      await checkFirst?.(phone, reading, order, job);
      await backUpInRecovery(phone, order, job);
    }
    const result = await run(phone, order, job);
    if (!job.known.inJob?.leftSystem) return result;
    const data = new OpenData(phone, job);
    // A check can run only on a phone that answers again.
    if (result.outcome === 'up-to-date')
      return { ...result, confirmed: (await startAgain(data, job)) !== null };
    if (result.outcome === 'staged') await leaveRecovery(data, 'system', job);
    return result;
  };
}

/** Once a job has begun to change the data, its backup is the whole one. A new one might hold half of it. */
async function backupOfUnfinishedJob(phone: Phone, job: JobContext): Promise<string | undefined> {
  const { known } = job;
  const earlier = known.unfinished?.findLast(({ backup, order }) => backup && 'backup' in order);
  const { system, data, eraseBegun } = standingOf(known);
  if (!earlier?.backup || !existsSync(earlier.backup) || (system === 'old' && data === 'kept'))
    return undefined;
  if (!eraseBegun && Date.now() - Date.parse(earlier.startedAt) > UNUSED_FOR_MS) return undefined;
  const reading = await withReconnect(phone, job, () => phone.readAnyMode(job.signal));
  // A phone that runs its system may have been used since. An idle recovery can read again the data that was kept.
  const isIdle = 'upgrader' in reading && !isAtWork(reading.upgrader);
  return reading.mode === 'booted' || (isIdle && data === 'kept') ? undefined : earlier.backup;
}

/** What can be checked before the phone is restarted. */
async function checkForBackup(phone: Phone, order: BackupChoice, job: JobContext): Promise<Reading> {
  const { backups } = job.stores;
  if (phone.attachment?.state === 'bootloader') {
    throw new SlipwayError(
      'backup-incomplete',
      msg('The phone is in its bootloader, where its data cannot be read.'),
      {
        remedy: remedyFor('backup-incomplete', 'inBootloader'),
      },
    );
  }
  const reading = await checkForDataWork(phone, order, job);
  backups.checkRoom(backups.folder(order.backupFolder), 0);
  return reading;
}

/** Reads the phone, and throws unless it has Ubuntu Touch and enough charge. */
export async function checkForDataWork(
  phone: Phone,
  { ignoreBattery }: Pick<BackupOrder, 'ignoreBattery'>,
  job: JobContext,
): Promise<Reading> {
  const reading = await withReconnect(phone, job, () => identify(phone, job));
  if (reading.otherSystem)
    throw new SlipwayError(
      'not-ubuntu-touch',
      msg('Only the data of Ubuntu Touch can be backed up or restored.'),
    );
  const battery = checkBattery(reading, job.stores.settings.value('apply_min_battery'), ignoreBattery);
  job.noteChecks([battery]);
  enforce(battery);
  return reading;
}

async function backUpInRecovery(phone: Phone, order: BackupChoice, job: JobContext): Promise<OpenData> {
  const data = await openData(phone, job);
  if (standingOf(job.known).data === 'unknown')
    job.report.warn(msg('An earlier job had begun to change the data. The backup holds only what is left.'));
  await data.use(async (_, reading) => {
    // Without an id in its cache, a restore could not tell that this is the phone of the backup.
    if (!phone.hasOwnSerial) {
      const { cacheId } = await reading.stagingDir.prepare(phone.cacheId, job.signal);
      if (cacheId) phone.noteCacheId(cacheId);
    }
    await backUp(phone, reading, order, job);
  });
  await job.learn();
  return data;
}

async function backUpHome(phone: Phone, order: BackupChoice, job: JobContext): Promise<undefined> {
  await withReconnect(phone, job, async () => {
    const reading = await identify(phone, job);
    if (reading.mode === 'booted') return backUp(phone, await noteIdle(reading, job), order, job);
    throw new SlipwayError('backup-incomplete', msg('The phone is in recovery mode.'), {
      remedy: remedyFor('backup-incomplete', 'notStarted'),
    });
  });
}
