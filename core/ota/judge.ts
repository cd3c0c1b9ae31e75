import { remedyFor, SlipwayError } from '../errors.ts';
import * as prompts from '../job/prompts.ts';
import type { Timings } from '../job/timings.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Effects } from '../ledger/record.ts';
import { isAtWork, type Mode } from '../phone/session.ts';
import { type Message, msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { WRONG_RECOVERY } from './checks.ts';
import { type Absent, isPresent, type Observation, type Present, type Seen } from './observation.ts';
import {
  effectsIn,
  endsInComplaint,
  endsInError,
  failureIn,
  payloadsBegun,
  skippedFiles,
} from './upgrader-log.ts';

export interface Limits extends Timings {
  /** For a phone to start after recovery. */
  readonly bootMs: number;
  /** For a whole run that cannot be seen, or for one that shows no progress. */
  readonly runMs: number;
}

export type Verdict =
  | { readonly action: 'wait'; readonly ask?: prompts.Attention }
  | { readonly action: 'reboot'; readonly into: Mode }
  | { readonly action: 'done'; readonly confirmed: boolean; readonly build?: number }
  /** With `left`, the run is known to be over, and to have left that. Without, its commands may still wait or run. */
  | { readonly action: 'fail'; readonly error: SlipwayError; readonly left?: Effects };

/** Says what to do about a phone that has been given its commands. Silence and absence never count as proof. */
export function judge(
  expected: Expectation,
  seen: Seen,
  observation: Observation,
  now: number,
  limits: Limits,
): Verdict {
  const lastingMs = now - seen.since;
  if (!isPresent(observation)) return judgeAbsence(expected, seen, observation, lastingMs, limits);
  if (observation.place === 'recovery') return judgeRecovery(expected, seen, observation, lastingMs, limits);
  return judgeSystem(expected, seen, observation, lastingMs, limits);
}

function judgeRecovery(
  expected: Expectation,
  seen: Seen,
  { upgrader, connection }: Present,
  lastingMs: number,
  limits: Limits,
): Verdict {
  if (isAtWork(upgrader)) {
    if (lastingMs > limits.runMs)
      return unknown(msg('Recovery still runs, but it has shown no progress for a long time.'));
    return wait(lastingMs > limits.runMs / 3 && prompts.QUIET_RECOVERY);
  }
  if (!upgrader.installed && !seen.began) return fail(new SlipwayError('wrong-recovery', WRONG_RECOVERY));
  if (upgrader.pending !== undefined) return awaitRestart(lastingMs, limits);

  if (seen.finished) {
    const skipped = skippedFiles(seen.log);
    if (skipped) return fail(skipped, effectsIn(seen.log, expected));
    // A run may fail after its last step, and some recoveries wait in their menu.
    if (!seen.sentToSystem)
      return lastingMs > limits.promptMs ? { action: 'reboot', into: 'booted' } : wait();
    if (lastingMs <= (connection === seen.askedOn ? limits.recoveryMs : limits.settleMs)) return wait();
    const error = new SlipwayError(
      'does-not-start',
      msg('Recovery finished, but the phone does not leave it for its system.'),
    );
    return fail(error, effectsIn(seen.log, expected));
  }
  if (upgrader.applying !== undefined) {
    if (lastingMs <= (hasStopped(seen) ? limits.settleMs : limits.promptMs)) return wait();
    return fail(failureIn(seen.log, expected), effectsIn(seen.log, expected));
  }
  if (lastingMs <= limits.promptMs) return wait();
  if (seen.began)
    return unknown(msg('The phone is in recovery again, and nothing shows that its run finished.'));
  return fail(
    new SlipwayError(
      'cache-unusable',
      msg("Recovery does not find the update: its cache is not the system's."),
      {
        remedy: remedyFor('cache-unusable', 'otherCache'),
      },
    ),
  );
}

function judgeSystem(
  expected: Expectation,
  seen: Seen,
  observation: Present,
  lastingMs: number,
  limits: Limits,
): Verdict {
  const { upgrader, installed, connection } = observation;
  const { build } = installed;
  // Where a hook applies the update, the system may stay up while it does.
  const unfinished = upgrader.applying !== undefined && !seen.finished;
  if (connection === seen.askedOn && (upgrader.pending !== undefined || unfinished))
    return awaitRestart(lastingMs, limits);
  if (upgrader.pending !== undefined) {
    // Once, it may have been only the cable that went and came back.
    if (seen.mayAskAgain) return { action: 'reboot', into: 'recovery' };
    return fail(
      new SlipwayError(
        expected.target === undefined ? 'wrong-recovery' : 'wrong-build',
        msg('The phone started build {build} again, and its recovery never ran the commands.', {
          build: build ?? msg('unknown'),
        }),
        {
          remedy: remedyFor('wrong-build', 'neverRan'),
        },
      ),
    );
  }
  const failure = unfinished ? failureIn(seen.log, expected) : skippedFiles(seen.log);
  if (failure) return fail(failure, effectsIn(seen.log, expected));

  // Where the cache cannot be read from the system, the commands may still wait there.
  const over = seen.began ? effectsIn(seen.finished ? seen.log : '', expected) : undefined;
  if (build !== undefined && expected.target !== undefined && build !== expected.target)
    return fail(
      new SlipwayError(
        'wrong-build',
        msg('The phone started build {build}, not {target}.', { build, target: expected.target }),
      ),
      over,
    );
  if (!reachedEnd(expected, seen) && !showsNewSystem(expected, observation))
    return unknown(msg('The phone has started, but nothing shows that recovery finished its commands.'));
  return { action: 'done', confirmed: expected.updates ? build !== undefined : seen.finished, build };
}

/** The build is written last, after any wipe, so a change of it proves the whole run. */
function showsNewSystem(
  { updates, wipe, from, fromChannel, channel }: Expectation,
  { installed, otherCache }: Present,
): boolean {
  if (!updates || installed.build === undefined || otherCache) return false;
  if (from !== undefined)
    return installed.build !== from || (fromChannel !== undefined && installed.channel !== fromChannel);
  // It may have had this build before. That is what an update asks for, but it says nothing of a wipe.
  return !wipe && (channel === undefined || installed.channel === channel);
}

function judgeAbsence(
  expected: Expectation,
  seen: Seen,
  { place }: Absent,
  lastingMs: number,
  limits: Limits,
): Verdict {
  const skipped = seen.finished && skippedFiles(seen.log);
  if (skipped) return fail(skipped, effectsIn(seen.log, expected));
  const prompt = ABSENCE_PROMPTS[place];
  const proven =
    seen.finished || (reachedEnd(expected, seen) && place !== 'adb-down' && !skippedFiles(seen.log));
  if (place === 'bootloader' && proven)
    return lastingMs > limits.settleMs ? fellBack(expected, seen) : wait();
  const mayStayAway = expected.adbAfter !== 'on' || place === 'unauthorized' || place === 'screen-locked';
  if (proven && mayStayAway) {
    if (lastingMs >= readBackMs(expected, seen, place, limits))
      return { action: 'done', confirmed: !expected.updates };
    return wait(lastingMs > limits.settleMs && prompt);
  }

  if (place === 'replaced' && lastingMs > limits.reconnectMs)
    return unknown(msg('Another phone took its place before the end was seen. That phone was left alone.'));
  if (!seen.began) {
    if (lastingMs > limits.runMs)
      return unknown(msg('The phone left, and was not seen to apply the commands.'));
    return wait(
      prompt ? lastingMs > limits.settleMs && prompt : lastingMs > limits.unseenMs && prompts.UNSEEN_RECOVERY,
    );
  }
  if (lastingMs > limits.bootMs)
    return unknown(
      seen.finished
        ? msg('The phone left recovery after its run, and has not come back.')
        : msg('The phone left recovery during its run, and has not come back.'),
    );
  if (prompt) return wait(lastingMs > limits.settleMs && prompt);
  return wait(!proven && lastingMs > limits.promptMs && prompts.LEFT_RECOVERY);
}

function fellBack(expected: Expectation, { log }: Seen): Verdict {
  const error = new SlipwayError(
    'does-not-start',
    msg('Recovery finished, but the phone shows its bootloader, and does not start its system.'),
    { remedy: remedyFor('does-not-start', 'inBootloader') },
  );
  return fail(error, effectsIn(log, expected));
}

const IN_BOOTLOADER: prompts.Attention = worded({
  title: msg('Start the phone in recovery'),
  instruction: msg('The phone shows its bootloader. Choose Recovery with the volume keys, and press Power.'),
});

const ABSENCE_PROMPTS: Partial<Record<Absent['place'], prompts.Attention>> = {
  bootloader: IN_BOOTLOADER,
  unauthorized: prompts.ALLOW_COMPUTER,
  'screen-locked': prompts.UNLOCK_SCREEN,
  replaced: prompts.OTHER_PHONE,
};

/** How long a phone whose run was seen to reach its end gets to show that it can be read after all. */
function readBackMs(
  { adbAfter, wipe, outcome }: Expectation,
  seen: Seen,
  place: Absent['place'],
  limits: Limits,
): number {
  // After a first install, a bootloader that rejects the new firmware shows itself within moments.
  if (adbAfter === 'off' || place === 'replaced')
    return seen.finished && outcome !== 'installed' ? 0 : limits.graceMs;
  return wipe && place === 'unauthorized' ? limits.settleMs : Math.min(limits.blindMs, limits.bootMs);
}

/** The last payload is a few kilobytes, and a phone may be gone before its log's last line can be read. */
export function reachedEnd({ payloads = [] }: Expectation, seen: Seen): boolean {
  const last = payloads.at(-1)?.name;
  const failedThere = hasStopped(seen) || endsInError(seen.log);
  return seen.finished || (last !== undefined && payloadsBegun(seen.log).includes(last) && !failedThere);
}

/** On a recovery whose processes cannot be seen, a healthy run looks stopped too. */
function hasStopped({ stopped, wasRunning, log }: Seen): boolean {
  return stopped && (wasRunning || endsInComplaint(log));
}

function awaitRestart(lastingMs: number, { promptMs, personMs }: Limits): Verdict {
  if (lastingMs > personMs) return unknown(msg('The phone never restarted into recovery.'));
  return wait(lastingMs > promptMs && prompts.HOLD_KEYS);
}

function wait(ask?: prompts.Attention | false): Verdict {
  return { action: 'wait', ask: ask || undefined };
}

function fail(error: SlipwayError, left?: Effects): Verdict {
  return { action: 'fail', error, left };
}

function unknown(message: Message): Verdict {
  return fail(new SlipwayError('outcome-unknown', message));
}
