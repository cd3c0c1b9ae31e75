import { hasCode, messageOf } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { runHook } from '../hooks/run-hook.ts';
import { AdbIsOff } from '../job/reconnect.ts';
import type { Expectation } from '../ledger/phone-records.ts';
import type { Effects, Result } from '../ledger/record.ts';
import type { FlagStates } from '../order/flags.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { flagsThatAre } from './halium.ts';
import { NOTHING_SEEN } from './observation.ts';
import { takeBack } from './roll-back.ts';
import { type UpgraderResult, watchUpgrader } from './watch-upgrader.ts';

/** Restarts a phone into recovery for the commands that it was given, and follows the run to its end. */
export async function rebootAndConfirm(
  phone: Phone,
  reading: Reading,
  expected: Expectation,
  job: JobContext,
): Promise<void> {
  const hook = job.stores.hooks.get('apply');
  using _restart = phone.expectRestart();
  job.report.enter('rebooting');
  if (reading.mode === 'booted') job.noteState({ leftSystem: reading.installed });
  if (!hook) await reading.session.reboot('recovery', job.signal);
  else {
    await runHook('apply', hook, job.record, job.signal).catch(async (error: unknown) => {
      // It may have restarted the phone before it failed. Then the run goes on, and only watching tells its end.
      if (job.signal.aborted || (await takeBack(phone, error, job))) throw error;
      job.report.warn(messageOf(error));
    });
  }
  const start = { ...NOTHING_SEEN, askedOn: reading.connection, mayAskAgain: !hook };
  concludeRun(phone, expected, await watchUpgrader(phone, expected, job, start), job);
}

/** Notes the end of a run that was for this job's order. Throws where it failed. */
export function concludeRun(phone: Phone, expected: Expectation, run: UpgraderResult, job: JobContext): void {
  const { verdict, answers } = run;
  noteRun(phone, expected, run, job);
  if (verdict.action === 'fail') throw verdict.error;

  const flags = flagsAfter(expected, run);
  const build = verdict.build ?? expected.target ?? expected.from ?? null;
  const outcome = expected.updates ? 'updated' : 'reset';
  const result: Result = {
    outcome,
    build,
    confirmed: verdict.confirmed,
    note: noteOn(expected, verdict.confirmed, flags),
  };
  job.note({ flags });
  job.noteState({ applied: { expected, result } });
  if (expected.more && !answers)
    throw new AdbIsOff(
      `Recovery applied build ${build}, but the phone does not answer over adb, and the order is not finished.`,
    );
}

/** Notes what a run left on the phone, whoever's order it was for. */
export function noteRun(
  phone: Phone,
  expected: Expectation,
  { verdict, seen }: UpgraderResult,
  job: JobContext,
): void {
  const { committed } = job.state;
  const before = committed?.before ?? job.record;
  const done: Effects = { system: expected.updates ? 'new' : 'old', data: expected.wipe ? 'wiped' : 'kept' };
  const left = verdict.action === 'done' ? done : verdict.left;
  if (!left) {
    if (expected.wipe && seen.finished) job.note({ data: 'wiped' });
    // Only an end that was not seen can be vouched for.
    if (verdict.action === 'fail' && !hasCode(verdict.error, 'outcome-unknown'))
      job.note({ awaited: undefined });
    return;
  }
  job.note({
    system: left.system === 'old' ? before.system : left.system,
    data: left.data === 'kept' ? before.data : left.data,
    awaited: undefined,
  });
  const needsFullImage =
    left.system === 'unknown' ? true : left.system === 'new' && expected.full ? false : undefined;
  job.stores.phoneRecords.update(phone, {
    expected: undefined,
    ...(needsFullImage !== undefined && { needsFullImage }),
  });
  job.noteState({
    committed: undefined,
    sawRun: true,
    ...(verdict.action === 'done' && { leftSystem: undefined, staged: false }),
  });
  job.allowPause(true);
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

function noteOn(
  { wipe }: Expectation,
  confirmed: boolean,
  flags: FlagStates | undefined,
): string | undefined {
  const [lost, unknown] = [flagsThatAre('lost', flags), flagsThatAre('unknown', flags)];
  const notes = [
    !confirmed &&
      `${wipe ? 'A wipe turns adb off' : 'The phone does not answer over adb'}, so its build was not read back.`,
    lost.length > 0 && `This phone does not keep ${lost.join(', ')}.`,
    unknown.length > 0 && `Recovery was told to enable ${unknown.join(', ')}, which was not read back.`,
  ];
  return notes.filter(Boolean).join(' ') || undefined;
}
