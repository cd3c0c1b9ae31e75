import { causeOf, hasCode, remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { isDistrust } from '../repository/repository.ts';
import { msg } from '../text/message.ts';
import { expectationFrom, isDraft, isUpdateFile } from './command-file.ts';
import { readMounted } from './identify.ts';
import { changedNothing, isFinished } from './upgrader-log.ts';

/** Short, since a person who pressed Ctrl-C is waiting. */
const CANCEL_MS = 5000;

const STAYS_IN_RECOVERY = msg(
  'The phone stays in recovery mode, so that you can try again. After a restart it would have no adb.',
);

/** Leaves a phone whose job has failed so that a reboot does it no harm. It takes back only what this job wrote. */
export async function rollBack(phone: Phone, error: unknown, job: JobContext): Promise<unknown> {
  const { staged, leftSystem, watches, wipes } = job.known.inJob ?? {};
  if (staged || leftSystem || wipes) await takeBack(phone, error, job);
  if (!watches || !hasCode(error, 'cancelled')) return error;
  if (hasCommands(job)) {
    return new SlipwayError(
      'cancelled',
      msg('Slipway stopped watching. The phone has its commands, and recovery will run them.'),
      {
        remedy: remedyFor('cancelled', 'committed'),
      },
    );
  }
  return new SlipwayError('cancelled', msg('The job was cancelled, and its commands were taken back.'), {
    remedy: remedyFor('cancelled', 'takenBack'),
  });
}

/** Removes the job's files, and sends a sound phone back to its system. Gives true where no command of the job is left. */
export async function takeBack(phone: Phone, cause: unknown, job: JobContext): Promise<boolean> {
  const { report, timings } = job;
  const soon = (): AbortSignal => AbortSignal.timeout(job.signal.aborted ? CANCEL_MS : timings.promptMs);
  using _restart = phone.expectRestart();
  try {
    const reading = await readMounted(phone, soon());
    const isSound = (await removeOwnFiles(reading, cause, job, soon())) && !job.known.needsFullImage;
    // A recovery that has finished restarts by itself, or has been asked to already.
    const finished =
      hasCode(cause, 'does-not-start') || (hasCommands(job) && isFinished(reading.upgrader.log));
    const { leftSystem, wipes } = job.known.inJob ?? {};
    if (wipes) {
      if (reading.mode === 'recovery' && !hasCommands(job)) report.warn(STAYS_IN_RECOVERY);
    } else if (isSound && reading.mode === 'recovery' && leftSystem && !finished) {
      await reading.session.reboot('booted', soon());
      await job.learn({ type: 'sent-back' });
      // A recovery with a cache of its own hides the command that the system has.
      if (await phone.waitFor('booted', job.signal, timings.recoveryMs))
        await removeOwnFiles(await phone.read(soon()), cause, job, soon());
      else report.warn(msg('The phone was sent back to its system, but was not seen to start.'));
    }
  } catch (error) {
    if (error !== job.signal.reason && !isLinkFailure(error))
      report.warn(msg("The job's files could not be removed: {cause}", { cause: causeOf(error) }));
  }
  return !hasCommands(job);
}

/** Gives false where recovery is at work, or has stopped after it began to change the phone. */
async function removeOwnFiles(
  reading: Reading,
  cause: unknown,
  job: JobContext,
  signal: AbortSignal,
): Promise<boolean> {
  const { upgrader, stagingDir } = reading;
  const { applying, log } = upgrader;
  if (isAtWork(upgrader)) return false;
  const isSound = applying === undefined || changedNothing(log, expectationFrom(applying));
  if (!job.known.inJob?.staged) return isSound;

  // Sound payloads stay for the next run, and what a failed run left stays as evidence for any station.
  const useless =
    isDistrust(cause) ||
    hasCode(cause, 'checksum-mismatch', 'too-large', 'no-space', 'system-too-small', 'cannot-unpack');
  const refused = (hasCommands(job) || applying !== undefined) && !hasCode(cause, 'cancelled');
  const names = [...(await stagingDir.list(signal)).keys()].filter(
    isSound && (useless || refused) ? isUpdateFile : isDraft,
  );
  return (await removeCommandFile(reading, names, job, signal)) && isSound;
}

/** Removes any command file, and then `names`. Gives false where recovery has begun, and nothing was removed. */
export async function removeCommandFile(
  { stagingDir, upgrader }: Reading,
  names: readonly string[],
  job: JobContext,
  signal = job.signal,
): Promise<boolean> {
  const cleared = await stagingDir.clear(names, signal);
  if (cleared === 'removed' && !hasCommands(job) && expectationFrom(upgrader.pending).wipe)
    job.report.warn(msg('The wipe that was set on this phone has been removed.'));
  if (cleared === 'removed' || (cleared === 'absent' && upgrader.draft))
    await job.learn({ type: 'commands-removed' });
  return cleared !== 'at-work';
}

/** A command file of this job, or one that it follows, may be on the phone or running. */
export function hasCommands({ known }: JobContext): boolean {
  return known.inJob?.watches ?? false;
}
