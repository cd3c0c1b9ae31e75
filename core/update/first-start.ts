import { leaveRecovery } from '../data/leave.ts';
import { type OpenData, openData } from '../data/open.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { runCheck } from '../job/hooks.ts';
import type { Result } from '../ledger/record.ts';
import type { DataChanges } from '../order/flags.ts';
import { watchStart } from '../ota/start-system.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { changeData, setsPasswordHere } from './data-steps.ts';

/**
 * The system starts once with adb forced on, and the phone is wiped again afterwards. That is a boot test. It is also
 * the only way to leave a new system switched off, since recovery starts it by itself.
 */
export function finishesAfterStart(changes: DataChanges): boolean {
  return Boolean(changes.bootTest || changes.powerOff) || setsPasswordHere(changes);
}

/** Checks a phone that has had its first start, and finishes it. The wipe takes away the adb that was forced on. */
export async function afterFirstStart(
  phone: Phone,
  changes: DataChanges,
  started: Result,
  job: JobContext,
): Promise<Result> {
  if (!finishesAfterStart(changes)) return started;
  if (!started.confirmed) {
    throw new SlipwayError(
      'does-not-start',
      msg('The system was not seen to start, so the last wipe was not done.'),
      {
        remedy: remedyFor('does-not-start', 'noAnswer'),
      },
    );
  }
  await runCheck(phone, started, job);
  const data = await openData(phone, job);
  await changeData(data, { ...changes, erase: false }, { channel: job.known.channel }, job);
  await leaveRecovery(data, changes.powerOff ? 'off' : 'system', job);
  return started;
}

/** For a system that has adb on. Gives its build, or warns that it did not answer. */
export async function startAgain(data: OpenData, job: JobContext): Promise<number | null> {
  const build = await startAndReadBuild(data, job.timings.blindMs, job);
  if (build === null)
    job.report.warn(msg('The phone was sent back to its system, but was not seen to start.'));
  return build;
}

/** Starts the system, and gives its build. Null where it does not answer over adb within `waitMs`. */
export async function startAndReadBuild(
  data: OpenData,
  waitMs: number,
  job: JobContext,
): Promise<number | null> {
  const { phone } = data;
  const askedOn = phone.attachment?.connection ?? '';
  using _restart = phone.expectRestart(waitMs);
  await job.phones.watchBootloaders();
  await leaveRecovery(data, 'system', job);
  job.report.enter('confirming');
  const found = await watchStart(phone, askedOn, waitMs, job);
  if (!found || found.mode === 'booted') return found?.installed.build ?? null;
  if (found.mode === 'recovery')
    throw new SlipwayError(
      'does-not-start',
      msg('The phone is back in recovery mode, and does not start its system.'),
    );
  throw new SlipwayError(
    'does-not-start',
    msg('The phone shows its bootloader, and does not start its system.'),
    {
      remedy: remedyFor('does-not-start', 'inBootloader'),
    },
  );
}
