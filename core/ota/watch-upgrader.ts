import { hasCode } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Connected, Phone } from '../phone/phone.ts';
import type { Probe } from '../phone/session.ts';
import { judge, type Limits, reachedEnd, type Verdict } from './judge.ts';
import {
  type Absent,
  NOTHING_SEEN,
  type Observation,
  observe,
  type Present,
  type Seen,
} from './observation.ts';
import { payloadsBegun } from './upgrader-log.ts';

export interface UpgraderResult {
  readonly verdict: Extract<Verdict, { action: 'done' | 'fail' }>;
  readonly seen: Seen;
  /** The phone answered at the last look. */
  readonly answers: boolean;
}

/** Follows a phone until `judge` says that its run has ended. `start` is what is known of the run so far. */
export async function watchUpgrader(
  phone: Phone,
  expected: Expectation,
  job: JobContext,
  start: Seen = NOTHING_SEEN,
): Promise<UpgraderResult> {
  const { phones, report, signal, timings } = job;
  using _restart = phone.expectRestart();
  let [seen, applied] = [start, 0];
  try {
    for (;;) {
      const before = phone.attachment?.connection;
      const probe = await phone.probe(signal).catch((error: unknown) => absenceOf(phone, error, job));
      const observation: Observation = 'place' in probe ? probe : presenceOf(phone, probe, expected);
      const now = performance.now();
      seen = observe(seen, observation, now);
      applied = Math.max(
        applied,
        appliedBytes(expected, seen, 'place' in probe ? 0 : probe.upgrader.systemUsedBytes),
      );
      tell(expected, seen, observation, applied, job);

      const verdict = judge(expected, seen, observation, now, limitsOf(expected, job));
      if (verdict.action === 'done' || verdict.action === 'fail')
        return { verdict, seen, answers: !('place' in probe) };
      report.ask(verdict.action === 'wait' ? verdict.ask : undefined);
      if (verdict.action === 'reboot' && !('place' in probe)) {
        await probe.session
          .reboot(verdict.into, signal)
          .catch((error: unknown) => absenceOf(phone, error, job));
        seen = {
          ...seen,
          askedOn: probe.connection,
          mayAskAgain: false,
          sentToSystem: verdict.into === 'booted',
        };
      }
      // The end of the log is all the proof that a wiped phone gives, and it shows only for a moment.
      const losesAdb = expected.wipe || expected.adbAfter === 'off';
      const nearEnd = losesAdb && !seen.finished && (!expected.updates || reachedEnd(expected, seen));
      const moved = (): boolean => phone.attachment?.connection !== before;
      await phones.changed.until(moved, signal, timings.pollMs / (nearEnd ? 4 : 1));
    }
  } finally {
    report.ask(undefined);
  }
}

export function presenceOf(
  phone: Phone,
  { session, connection, upgrader, installed, cacheId }: Probe & Connected,
  { oldLogStays = false }: Expectation,
): Present {
  const otherCache = cacheId === null && phone.known.some((identity) => identity.cacheId);
  const mayBeOldLog = otherCache || oldLogStays;
  return { place: session.mode, connection, upgrader, installed, otherCache, mayBeOldLog };
}

async function absenceOf(phone: Phone, error: unknown, { phones, signal }: JobContext): Promise<Absent> {
  if (!isLinkFailure(error)) throw error;
  if (hasCode(error, 'unauthorized')) return { place: 'unauthorized' };
  if (hasCode(error, 'screen-locked')) return { place: 'screen-locked' };
  if (phone.attachment?.state === 'bootloader') {
    // Reading it tells whether it is this phone, and not another on its port.
    if (!phone.isConnected) await Promise.allSettled([phone.readAnyMode(signal)]);
    if (phone.isConnected && phone.attachment?.state === 'bootloader') return { place: 'bootloader' };
  }
  return { place: phone.replaced ? 'replaced' : phones.problem ? 'adb-down' : 'away' };
}

function limitsOf({ newRelease }: Expectation, { timings, stores: { settings } }: JobContext): Limits {
  const bootSeconds = Math.max(
    settings.value('boot_timeout'),
    newRelease ? settings.value('upgrade_boot_timeout') : 0,
  );
  return { ...timings, bootMs: bootSeconds * 1000, runMs: settings.value('recovery_timeout') * 1000 };
}

const totalOf = (payloads: Expectation['payloads'] = []): number =>
  payloads.reduce((sum, { bytes }) => sum + bytes, 0);

/** The log names each payload as it begins. Within one, only a freshly formatted system shows how far it is. */
function appliedBytes(
  { payloads = [], full }: Expectation,
  { log, finished }: Seen,
  systemUsedBytes = 0,
): number {
  if (finished) return totalOf(payloads);
  const begun = payloadsBegun(log);
  const at = payloads.findLastIndex(({ name }) => begun.includes(name));
  const [before, through] = [totalOf(payloads.slice(0, Math.max(at, 0))), totalOf(payloads.slice(0, at + 1))];
  return Math.max(before, full ? Math.min(systemUsedBytes, through) : 0);
}

function tell(
  expected: Expectation,
  seen: Seen,
  { place }: Observation,
  applied: number,
  { report }: JobContext,
): void {
  if (seen.log) report.log(seen.log);
  const total = totalOf(expected.payloads);
  const last = report.timeline.at(-1)?.stage;
  if (seen.began && last !== 'confirming') {
    report.enter('applying', total > 0 ? { done: applied, total } : undefined);
    if (total > 0) report.progress('applying', applied, total);
  }
  if (place !== 'recovery' && (seen.finished || (place === 'booted' && seen.began)))
    report.enter('confirming');
}
