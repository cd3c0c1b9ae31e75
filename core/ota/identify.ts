import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { AdbIsOff } from '../job/reconnect.ts';
import { NOT_UBUNTU_TOUCH } from '../job/selection.ts';
import type { Expectation, PhoneRecords } from '../ledger/phone-records.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isAtWork, type PhoneInfo } from '../phone/session.ts';
import { modeOf } from '../phone/transport.ts';
import { type KnownPhone, modelOf } from '../plan/model.ts';
import { tagOf } from '../plan/releases.ts';
import { concludeRun, noteRun } from './apply.ts';
import { expectationFrom } from './command-file.ts';
import { goalOfRun } from './commit.ts';
import { NOTHING_SEEN, observe } from './observation.ts';
import { noteCommandsGone, readMounted } from './roll-back.ts';
import { effectsIn, isFinished, skippedFiles } from './upgrader-log.ts';
import { presenceOf, watchUpgrader } from './watch-upgrader.ts';

const WAITING_WIPE = 'A wipe is still set on this phone. It will run the next time recovery starts.';
const HIDDEN_WIPE =
  'An earlier job set a wipe on this phone. If it has not run yet, it will run the next time recovery starts.';

/**
 * Reads the phone, which throws where it is not the one that the order was given for. Where its recovery is at
 * work, that run is followed to its end instead, and there is no reading: the phone must be looked at anew.
 */
export async function identify(phone: Phone, job: JobContext): Promise<Reading | undefined> {
  const { stores, report, signal } = job;
  report.enter('checking');
  const reading = await readMounted(phone, signal);
  if (reading.otherSystem && job.options.selection === 'all')
    throw new SlipwayError('not-ubuntu-touch', NOT_UBUNTU_TOUCH);
  job.note({ phone: stores.phoneRecords.keyOf(phone) });
  if (job.record.model === null) job.note({ model: modelOf(stores, reading) ?? null });
  if (reading.upgrader.draft) noteCommandsGone(phone, job);
  if (await finishEarlierRun(phone, reading, job)) return undefined;

  remember(phone, reading, job);
  noteWaitingWipe(phone, reading, job);
  const installed = (reading.mode === 'recovery' && job.state.leftSystem) || reading.installed;
  if (job.record.channel === null && !job.state.applied) {
    const { channel = null, build = null, versionDetail } = installed;
    job.note({ channel, buildBefore: build, buildBeforeName: tagOf(versionDetail) });
  }
  job.allowPause(true);
  return { ...reading, installed };
}

/** A phone as it was read, with what the station remembers of it and what its cache shows of earlier runs. */
export function knownOf(records: PhoneRecords, phone: Phone, info: PhoneInfo): KnownPhone {
  const remembered = records.get(phone);
  const needsFullImage = mayBeHalfWritten(info, remembered.expected) || remembered.needsFullImage;
  return {
    serial: phone.serial,
    product: info.product,
    installed: info.installed,
    remembered: { ...remembered, needsFullImage },
  };
}

function mayBeHalfWritten(
  { mode, upgrader, installed }: PhoneInfo,
  expected: Expectation | undefined,
): boolean {
  const { applying, pending, draft, log } = upgrader;
  if (isAtWork(upgrader)) return false;
  if (applying !== undefined && !isFinished(log))
    return effectsIn(log, expectationFrom(applying)).system === 'unknown';
  if (!expected?.updates || pending !== undefined || draft) return false;
  return skippedFiles(log) !== undefined || (mode === 'booted' && installed.build !== expected.target);
}

async function finishEarlierRun(phone: Phone, reading: Reading, job: JobContext): Promise<boolean> {
  const { upgrader } = reading;
  const own = job.state.staged ? job.state.committed?.expected : undefined;
  const recorded = own ?? job.stores.phoneRecords.get(phone).expected;
  if (upgrader.migrating) return awaitMigration(phone, job).then(() => true);
  const taken = recorded !== undefined && upgrader.pending === undefined;
  // A log outlives its run. The phone may have been used since, or be back because it does not start,
  // so another job's log counts only where recovery now restarts by itself.
  const endsNow = (): Promise<boolean> | false =>
    reading.mode === 'recovery' && isFinished(upgrader.log) && leavesRecovery(phone, job);
  if (!upgrader.running && !(taken && (own || (await endsNow())))) return false;

  const expected = agrees(recorded, upgrader.applying ?? upgrader.pending)
    ? recorded
    : expectationFrom(upgrader.applying ?? upgrader.pending);
  const isThisOrder = expected === own || (expected.goal !== undefined && expected.goal === goalOfRun(job));
  if (isThisOrder && !own) {
    const { channel } = job.stores.phoneRecords.get(phone);
    job.note({
      channel: channel ?? null,
      buildBefore: expected.from ?? null,
      target: expected.target ?? null,
    });
    job.noteState({ channel });
  }
  if (!isThisOrder)
    job.report.warn(
      `Recovery is running an earlier ${expected.wipe ? 'wipe' : 'update'}. Slipway waits for its end first.`,
    );
  if (!own) noteFollowed(expected, isThisOrder, job);
  if (expected.wipe) phone.expectWipe();
  job.allowPause(false);

  const run = await watchUpgrader(
    phone,
    expected,
    job,
    observe(NOTHING_SEEN, presenceOf(phone, reading, expected), performance.now()),
  );
  if (isThisOrder) concludeRun(phone, expected, run, job);
  else {
    noteRun(phone, expected, run, job);
    if (run.verdict.action === 'fail' && !run.verdict.left) throw run.verdict.error;
    if (run.verdict.action === 'fail')
      job.report.warn(`The earlier run failed. ${run.verdict.error.message}`);
    if (!run.answers)
      throw new AdbIsOff(
        'Recovery ran an earlier order, and the phone no longer answers over adb. This order was not done.',
      );
  }
  return true;
}

/** The record may be of a command file that something else has since replaced. */
function agrees(recorded: Expectation | undefined, lines: string | undefined): recorded is Expectation {
  if (!recorded || lines === undefined) return recorded !== undefined;
  const shown = expectationFrom(lines);
  const names = ({ payloads }: Expectation): string | undefined => payloads?.map(({ name }) => name).join();
  const samePayloads = recorded.payloads
    ? names(recorded) === names(shown)
    : (shown.target ?? recorded.target) === recorded.target;
  return samePayloads && shown.updates === recorded.updates && shown.wipe === recorded.wipe;
}

function noteFollowed(expected: Expectation, isThisOrder: boolean, job: JobContext): void {
  const { system } = job.record;
  job.noteState({ committed: { expected, before: { system, data: 'kept' } } });
  job.note({
    system: expected.updates ? 'unknown' : system,
    data: expected.wipe ? 'unknown' : 'kept',
    awaited: isThisOrder && !expected.more ? (expected.updates ? 'updated' : 'reset') : undefined,
  });
}

function leavesRecovery(phone: Phone, { phones, signal, timings }: JobContext): Promise<boolean> {
  return phones.changed.until(() => modeOf(phone.attachment) !== 'recovery', signal, timings.promptMs);
}

/** The upgrader follows a migration, so the wait goes on until that shows or has had its time to. */
async function awaitMigration(phone: Phone, { report, signal, timings, stores }: JobContext): Promise<void> {
  report.warn("Recovery is rearranging the phone's storage. Slipway waits for its end.");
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
      throw new SlipwayError('busy', "Recovery is still rearranging the phone's storage.", {
        remedy: remedyFor('busy', 'migrating'),
      });
  }
}

/** Noted now, because staging removes the evidence. */
function remember(phone: Phone, reading: Reading, job: JobContext): void {
  const { phoneRecords } = job.stores;
  const { mode, installed, upgrader } = reading;
  const { expected, needsFullImage } = knownOf(phoneRecords, phone, reading).remembered ?? {};
  const ran = expected !== undefined && upgrader.pending === undefined && !mayStillWait(reading, expected);
  const mended =
    ran &&
    expected.full &&
    installed.build === expected.target &&
    isFinished(upgrader.log) &&
    !skippedFiles(upgrader.log);
  const whole = mended || !needsFullImage;
  phoneRecords.update(phone, {
    needsFullImage: !whole,
    ...(ran && { expected: undefined }),
    ...(mode === 'booted' &&
      installed.channel &&
      whole && { channel: installed.channel, device: installed.device }),
  });
  if (!whole) job.note({ system: 'unknown' });
}

/** A wipe that was staged from recovery cannot be seen from a system whose cache is closed to adb. */
function mayStillWait({ upgrader, installed }: Reading, { wipe, machineId }: Expectation): boolean {
  const renewed =
    machineId !== undefined && installed.machineId !== undefined && installed.machineId !== machineId;
  return wipe && !upgrader.visible && !renewed;
}

export function noteWaitingWipe(phone: Phone, reading: Reading, job: JobContext): void {
  if (job.state.committed) return;
  const { expected } = job.stores.phoneRecords.get(phone);
  const isSeen = expectationFrom(reading.upgrader.pending).wipe;
  if (isSeen || (expected && mayStillWait(reading, expected))) {
    job.report.warn(isSeen ? WAITING_WIPE : HIDDEN_WIPE);
    job.note({ data: 'unknown' });
  } else if (!job.state.sawRun) job.note({ data: 'kept' });
}
