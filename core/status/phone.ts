import type { JobView } from '../job/job.ts';
import type { KnownView } from '../ledger/known/known.ts';
import { isSafe } from '../ledger/known/safe.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { PhoneCard } from '../monitor/card.ts';
import { type Message, msg, sentences, size, verbatim } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { stageName, taskOf } from '../words/order.ts';
import { FINISH_ERASE, explain, presentResult, type Status } from '../words/result.ts';
import { isQueued, stageOf } from './progress.ts';

const NEEDS_YOU = { look: 'attention', word: msg('Needs you') } as const;
const INCOMPLETE = msg('The system may be incomplete.');
const LEAVE_IT = msg('Leave it plugged in.');

/** What a person must know of a phone before they use it, whatever else is shown. */
export function warningsOfPhone(known: KnownView): Message[] {
  const { system, wipeIsSet, eraseBegun, adbLeftOn, unfinished } = known;
  return [
    system === 'unknown' && INCOMPLETE,
    eraseBegun && msg('An erase is not finished. The phone cannot start until it is.'),
    adbLeftOn && msg('adb is still forced on. Do not ship this phone.'),
    wipeIsSet && msg('A wipe is set. It runs the next time the phone starts in recovery mode.'),
    unfinished?.error && notDone(unfinished),
  ].filter((warning) => !!warning);
}

function notDone({ order }: JobRecord): Message {
  return msg('Unfinished job: {task}.', { task: taskOf(order) });
}

/** How a phone stands. Cards, the table, tiles and counts all go by this. */
export function presentPhone(card: PhoneCard): Status {
  const { job, known, busyWith, lastResultHere } = card;
  if (busyWith === 'another-process' && job) {
    const detail = msg('Another Slipway window or command is working on this phone.');
    return {
      look: 'working',
      word: msg('Working'),
      detail,
      effects: taskOf(job.record.order),
      advice: LEAVE_IT,
    };
  }
  if (job?.record.outcome === null) return presentRunning(job);
  if (busyWith === 'recovery' && known.eraseBegun) {
    const detail = msg('The phone goes on with its erase. Slipway is not following it.');
    return { look: 'working', word: msg('Erasing'), detail, advice: FINISH_ERASE };
  }
  if (busyWith === 'recovery') {
    const detail = msg('Recovery is working on this phone. Slipway is not following it.');
    const effects = known.system === 'unknown' ? INCOMPLETE : undefined;
    return { look: 'working', word: msg('Working'), detail, effects, advice: LEAVE_IT };
  }
  if (job?.record.error) return presentFailure(job.record, known);
  if (!isSafe(known)) return presentDanger(card);
  if (lastResultHere) {
    return {
      ...NEEDS_YOU,
      detail: msg('Slipway cannot tell which phone is plugged in here.'),
      effects: msg('Result of the last phone here: {result}.', {
        result: presentResult(lastResultHere).word,
      }),
      advice: msg('If this is another phone, turn on its developer mode and allow this computer.'),
    };
  }
  return job ? presentSuccess(job.record, card) : presentIdle(card);
}

function presentRunning(job: JobView): Status {
  const { attention, paused, canPause, record } = job;
  if (attention) {
    const { link, needsResume } = attention;
    const instruction = textOf(attention, 'instruction');
    const advice = sentences(instruction, link && verbatim(link), needsResume && msg('Then press Resume.'));
    return { ...NEEDS_YOU, detail: textOf(attention, 'title'), advice };
  }
  if (paused) return { look: 'paused', word: msg('Paused'), detail: msg('It will continue from here.') };
  if (isQueued(job)) {
    const detail = msg('It is waiting for its turn. Other phones are copying first.');
    return { look: 'working', word: msg('Waiting'), detail };
  }
  return {
    look: 'working',
    word: stageName(stageOf(job), record.order),
    detail: canPause ? undefined : LEAVE_IT,
  };
}

/** The phone may have changed since the job, so the effects are those that are known now. */
function presentFailure(record: JobRecord, { system, data, unfinished }: KnownView): Status {
  // A job that never reached its phone is not among the unfinished, and has itself worked out what still holds.
  const result = presentResult(unfinished?.key === record.key ? { ...record, system, data } : record);
  return { ...result, effects: sentences(result.effects, unfinished && notDone(unfinished)) };
}

function presentDanger(card: PhoneCard): Status {
  const { known, job } = card;
  return {
    look: 'attention',
    word: dangerOf(known),
    detail: sentences(...warningsOfPhone(known)),
    effects: job ? lastResult(job.record) : undefined,
    advice: adviceOnDanger(card),
  };
}

function dangerOf({ system, eraseBegun, wipeIsSet }: KnownView): Message {
  if (system === 'unknown' || eraseBegun) return msg('Incomplete');
  return wipeIsSet ? msg('Wipe is set') : msg('Not ready');
}

function adviceOnDanger({ known, problem, offer, state, otherSystem }: PhoneCard): Message {
  if (state === 'bootloader' || otherSystem)
    return msg('Press "Install Ubuntu Touch" to install the whole system.');
  if (state === 'absent') {
    return known.wipeIsSet
      ? msg('Plug the phone in again.')
      : msg('Start the phone in recovery mode, and plug it in.');
  }
  if (problem && state !== 'booted' && state !== 'recovery') return explain(problem).advice;
  if (known.eraseBegun) return FINISH_ERASE;
  if (known.adbLeftOn && known.system !== 'unknown') return msg('Wipe the phone to turn adb off.');
  if (known.system !== 'unknown')
    return msg('To wipe it now, press Wipe. To keep the data, install a version from Options.');
  return offer?.target && !offer.suggested
    ? msg('Press Update to install the whole system again.')
    : msg('Press Options, and install a version.');
}

/** A good result gives way to a phone that has since shut this computer out. */
function presentSuccess(record: JobRecord, { state, problem }: PhoneCard): Status {
  const result = presentResult(record);
  // A wipe makes a phone forget this computer, which is no fault.
  const isShut = state === 'no-permissions' || (state === 'unauthorized' && record.data !== 'wiped');
  if (result.look !== 'done' || !isShut || !problem) return result;
  return { ...NEEDS_YOU, ...explain(problem), effects: lastResult(record) };
}

function lastResult(record: JobRecord): Message {
  return msg('Last result: {result}.', { result: presentResult(record).word });
}

function presentIdle({ problem, offer, chargeTo, battery, otherSystem, state }: PhoneCard): Status {
  if (otherSystem) {
    const detail = msg('This phone does not run Ubuntu Touch. Updates and wipes leave it out.');
    return { look: 'idle', word: msg('Other system'), detail };
  }
  if (state === 'bootloader' && (!problem || problem.code === 'not-ubuntu-touch')) {
    const detail = msg('This phone is in its bootloader. Updates and wipes leave it out.');
    return { look: 'idle', word: msg('Bootloader'), detail };
  }
  if (problem) return { ...NEEDS_YOU, ...explain(problem) };
  if (!offer) return { look: 'idle', word: msg('Checking'), detail: msg('Looking for an update.') };
  if (offer.suggested) {
    const detail = msg('The phone does not say which release it uses.');
    return { ...NEEDS_YOU, detail, advice: msg('Press Install to choose one.') };
  }
  const advice = offer.endOfLife
    ? msg('This release gets no more updates, not even for security.')
    : undefined;
  if (offer.target === null) {
    const detail = offer.newerRelease
      ? msg('This is the last version of its release. There is a newer release.')
      : msg('There is no newer version for this phone.');
    return { look: 'current', word: msg('Up to date'), detail, cause: textOf(offer, 'why'), advice };
  }
  if (chargeTo !== null) {
    return {
      look: 'attention',
      word: msg('Charge it'),
      detail: msg('The battery is at {level}%.', { level: battery ?? 0 }),
      advice: msg('Leave it plugged in until it has {level}%.', { level: chargeTo }),
    };
  }
  const detail = msg('{size}. The data on the phone is kept.', { size: size(offer.size) });
  return { look: 'ready', word: msg('Update ready'), detail, advice };
}
