import { causeOf, hasCode } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { runHook } from '../hooks/run-hook.ts';
import { noteFailedHook } from '../job/hooks.ts';
import { AdbIsOff } from '../job/reconnect.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Effects, Result, Wipe } from '../ledger/record.ts';
import type { FlagStates } from '../order/flags.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { list, type Message, msg, sentences } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { flagsThatAre } from './halium.ts';
import { NOTHING_SEEN } from './observation.ts';
import { takeBack } from './roll-back.ts';
import { type UpgraderResult, watchUpgrader } from './watch-upgrader.ts';

/** A run of recovery that was for the job's order, and was seen to its end. */
export interface Applied {
  readonly expected: Expectation;
  readonly result: Result;
}

/** Restarts a phone into recovery for the commands that it was given, and follows the run to its end. */
export async function rebootAndConfirm(
  phone: Phone,
  reading: Reading,
  expected: Expectation,
  job: JobContext,
): Promise<Applied> {
  const hook = job.stores.hooks.get('apply');
  using _restart = phone.expectRestart();
  job.report.enter('rebooting');
  if (reading.mode === 'booted') await job.learn({ type: 'left-system', installed: reading.installed });
  if (!hook) await reading.session.reboot('recovery', job.signal);
  else {
    await runHook('apply', hook, job.record, job.signal).catch(async (error: unknown) => {
      // It may have restarted the phone before it failed. Then the run goes on, and only watching tells its end.
      if (job.signal.aborted || (await takeBack(phone, error, job))) throw error;
      noteFailedHook('apply', causeOf(error), job);
    });
  }
  const start = { ...NOTHING_SEEN, askedOn: reading.connection, mayAskAgain: !hook };
  return concludeRun(expected, await watchUpgrader(phone, expected, job, start), job);
}

/** Notes the end of a run that was for this job's order. Throws where it failed. */
export async function concludeRun(
  expected: Expectation,
  run: UpgraderResult,
  job: JobContext,
): Promise<Applied> {
  const { verdict, answers } = run;
  await noteRun(expected, run, job);
  if (verdict.action === 'fail') throw verdict.error;

  const flags = flagsAfter(expected, run);
  const build = verdict.build ?? expected.target ?? expected.from ?? null;
  if (flags) job.note({ flags: { ...job.record.flags, ...flags } });
  if (expected.more && !answers)
    throw new AdbIsOff(
      msg(
        'Recovery applied build {build}, but the phone does not answer over adb, and the order is not finished.',
        {
          build: String(build),
        },
      ),
    );
  const { wipe } = job.record;
  const isUnverified = wipe?.verified === false;
  const confirmed = !isUnverified && (verdict.confirmed || (wipe !== undefined && !expected.updates));
  const outcome = expected.outcome ?? (expected.updates ? 'updated' : 'reset');
  const notes = notesOn(wipe, confirmed, flags);
  return {
    expected,
    result: { outcome, build, confirmed, ...(notes.length > 0 && worded({ note: sentences(...notes) })) },
  };
}

/** Notes what a run left on the phone, whoever's order it was for. */
export async function noteRun(
  expected: Expectation,
  { verdict, seen }: UpgraderResult,
  job: JobContext,
): Promise<void> {
  const done: Effects = { system: expected.updates ? 'new' : 'old', data: expected.wipe ? 'wiped' : 'kept' };
  const left = verdict.action === 'done' ? done : verdict.left;
  if (left) {
    await job.learn({ type: 'run-ended', left });
    return job.allowPause(true);
  }
  if (seen.finished) await job.learn({ type: 'run-wiped' });
  // Only an end that was not seen can be vouched for.
  if (verdict.action === 'fail' && !hasCode(verdict.error, 'outcome-unknown'))
    await job.learn({ type: 'run-failed' });
}

/** Flags are set after the last payload, so only the log's end shows that they were. */
function flagsAfter({ flags }: Expectation, { seen, answers }: UpgraderResult): FlagStates | undefined {
  if (!flags || Object.keys(flags).length === 0) return undefined;
  const states = Object.entries(flags).map(([flag, state]) => {
    if (flag === 'developer_mode' && answers) return [flag, 'set'];
    return [flag, state === 'set' && !seen.finished ? 'unknown' : state];
  });
  return Object.fromEntries(states) as FlagStates;
}

function notesOn(wipe: Wipe | undefined, confirmed: boolean, flags: FlagStates | undefined): Message[] {
  const [lost, unknown] = [flagsThatAre('lost', flags), flagsThatAre('unknown', flags)];
  const unread = !wipe
    ? msg('The phone does not answer over adb, so its build was not read back.')
    : wipe.verified
      ? msg('A wipe turns adb off, so its build was not read back.')
      : msg('Recovery did the wipe by itself, so the data partition was not read back.');
  return [
    !confirmed && unread,
    lost.length > 0 && msg('This phone does not keep {flags}.', { flags: list(lost) }),
    unknown.length > 0 &&
      msg('Recovery was told to enable {flags}, which was not read back.', { flags: list(unknown) }),
  ].filter((note) => note !== false);
}
