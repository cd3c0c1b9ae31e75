import { hasCode, messageOf, remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { isDistrust } from '../repository/repository.ts';
import { expectationFrom, isDraft, isUpdateFile } from './command-file.ts';
import { changedNothing, isFinished } from './upgrader-log.ts';

/** Short, since a person who pressed Ctrl-C is waiting. */
const CANCEL_MS = 5000;

/** Leaves a phone whose job has failed so that a reboot does it no harm. It takes back only what this job wrote. */
export async function rollBack(phone: Phone, error: unknown, job: JobContext): Promise<unknown> {
  const { staged, leftSystem, committed } = job.state;
  if (staged || leftSystem) await takeBack(phone, error, job);
  if (!committed || !hasCode(error, 'cancelled')) return error;
  if (job.state.committed) {
    return new SlipwayError(
      'cancelled',
      'Slipway stopped watching. The phone has its commands, and recovery will run them.',
      {
        remedy: remedyFor('cancelled', 'committed'),
      },
    );
  }
  return new SlipwayError('cancelled', 'The job was cancelled, and its commands were taken back.', {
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
    const isSound =
      (await removeOwnFiles(phone, reading, cause, job, soon())) &&
      !job.stores.phoneRecords.get(phone).needsFullImage;
    // A recovery that has finished restarts by itself, or has been asked to already.
    const finished =
      hasCode(cause, 'does-not-start') || (job.state.committed && isFinished(reading.upgrader.log));
    if (isSound && reading.mode === 'recovery' && job.state.leftSystem && !finished) {
      await reading.session.reboot('booted', soon());
      job.noteState({ leftSystem: undefined });
      // A recovery with a cache of its own hides the command that the system has.
      if (await phone.waitFor('booted', job.signal, timings.recoveryMs))
        await removeOwnFiles(phone, await phone.read(soon()), cause, job, soon());
      else report.warn('The phone was sent back to its system, but was not seen to start.');
    }
  } catch (error) {
    if (error !== job.signal.reason && !isLinkFailure(error))
      report.warn(`The job's files could not be removed: ${messageOf(error)}`);
  }
  return !job.state.committed;
}

/** Gives false where recovery is at work, or has stopped after it began to change the phone. */
async function removeOwnFiles(
  phone: Phone,
  reading: Reading,
  cause: unknown,
  job: JobContext,
  signal: AbortSignal,
): Promise<boolean> {
  const { upgrader, stagingDir } = reading;
  const { applying, log } = upgrader;
  if (isAtWork(upgrader)) return false;
  const isSound = applying === undefined || changedNothing(log, expectationFrom(applying));
  if (!job.state.staged) return isSound;

  // Sound payloads stay for the next run, and what a failed run left stays as evidence for any station.
  const useless =
    isDistrust(cause) || hasCode(cause, 'checksum-mismatch', 'too-large', 'no-space', 'system-too-small');
  const refused =
    (job.state.committed !== undefined || applying !== undefined) && !hasCode(cause, 'cancelled');
  const names = [...(await stagingDir.list(signal)).keys()].filter(
    isSound && (useless || refused) ? isUpdateFile : isDraft,
  );
  return (await removeCommandFile(phone, reading, names, job, signal)) && isSound;
}

/** Removes any command file, and then `names`. Gives false where recovery has begun, and nothing was removed. */
export async function removeCommandFile(
  phone: Phone,
  { stagingDir, upgrader }: Reading,
  names: readonly string[],
  job: JobContext,
  signal = job.signal,
): Promise<boolean> {
  const cleared = await stagingDir.clear(names, signal);
  if (cleared === 'removed' && !job.state.committed && expectationFrom(upgrader.pending).wipe) {
    job.note({ data: 'kept' });
    job.report.warn('The wipe that was set on this phone has been removed.');
  }
  if (cleared === 'removed' || (cleared === 'absent' && upgrader.draft)) noteCommandsGone(phone, job);
  return cleared !== 'at-work';
}

/** The last command file is known never to have run, and never to run now. */
export function noteCommandsGone(phone: Phone, job: JobContext): void {
  const { committed } = job.state;
  if (committed) job.note({ ...committed.before, awaited: undefined, flags: undefined });
  job.noteState({ committed: undefined });
  job.stores.phoneRecords.update(phone, { expected: undefined });
}

export async function readMounted(phone: Phone, signal: AbortSignal): Promise<Reading> {
  return mountCache(phone, await phone.read(signal), signal);
}

/** A recovery that has not mounted its cache hides what waits there, and which phone it is. */
export async function mountCache(phone: Phone, reading: Reading, signal: AbortSignal): Promise<Reading> {
  if (reading.mode === 'booted' || reading.upgrader.visible || isAtWork(reading.upgrader)) return reading;
  await reading.stagingDir.mount(signal);
  return phone.read(signal);
}
