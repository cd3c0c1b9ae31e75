import { type Problem, remedyOf } from '../errors.ts';
import type { Effects, JobRecord, Outcome } from '../ledger/record.ts';
import { isUnconfirmed } from '../ledger/unconfirmed.ts';
import { otherSystemOf, usesBootloader } from '../order/kinds.ts';
import { wipes } from '../order/order.ts';
import { type Message, msg, sentences, toMessage } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import {
  ADB_FORCED,
  backupOf,
  cautionsOf,
  dataOf,
  effectsOf,
  failedHooksOf,
  setFlagsOf,
  unsetFlagsOf,
} from './effects.ts';
import { versionAfter, versionName } from './version.ts';

/** Each has its own shape and colour. Only a result that is proven is `done`. */
export type Look =
  | 'idle'
  | 'ready'
  | 'current'
  | 'working'
  | 'paused'
  | 'attention'
  | 'done'
  | 'unconfirmed'
  | 'staged'
  | 'failed'
  | 'cancelled';

export interface Explanation {
  readonly detail?: Message;
  /** The exact account, where `detail` is short. */
  readonly cause?: Message;
  /** What became of the phone's system and data. */
  readonly effects?: Message;
  /** What the person should do. */
  readonly advice?: Message;
}

export interface Status extends Explanation {
  readonly look: Look;
  readonly word: Message;
}

export const OUTCOME_WORDS: Record<Outcome, Message> = {
  updated: msg('Updated'),
  installed: msg('Installed'),
  reset: msg('Wiped'),
  flashed: msg('Flashed'),
  'backed-up': msg('Backed up'),
  restored: msg('Restored'),
  provisioned: msg('Set up'),
  'up-to-date': msg('Up to date'),
  staged: msg('Copied'),
  failed: msg('Failed'),
};

export const FINISH_ERASE = msg('Keep the phone in recovery mode, and run the same erase again.');

/** These titles say too little by themselves. */
const VAGUE: readonly Problem['code'][] = ['usage', 'internal', 'busy', 'check-failed'];

export function explain(problem: Problem): Required<Omit<Explanation, 'effects'>> {
  const cause = textOf(problem, 'message');
  return {
    detail: VAGUE.includes(problem.code) ? cause : toMessage(problem.title),
    cause,
    advice: remedyOf(problem),
  };
}

/** An update that wiped the phone has left a new installation. */
export function outcomeWord(outcome: Outcome, data: Effects['data']): Message {
  return OUTCOME_WORDS[outcome === 'updated' && data === 'wiped' ? 'installed' : outcome];
}

/** What a job came to. The window, the terminal and the reports all word a result from this. */
export function presentResult(record: JobRecord): Status {
  const { outcome, data, error } = record;
  if (error) return presentFailure(record, error);
  if (outcome === null) return { look: 'working', word: msg('Running') };
  const cause = textOf(record, 'note');
  if (isUnconfirmed(record) && record.wipe?.verified === false) {
    return {
      look: 'unconfirmed',
      word: msg('Wipe not verified'),
      detail: msg('Slipway could not check on the phone that the data is gone.'),
      cause,
      effects: effectsOf(record),
      advice: sentences(
        msg('Start the phone, and check that it shows the setup wizard.'),
        unsetFlagsOf(record),
      ),
    };
  }
  if (isUnconfirmed(record)) {
    return {
      look: 'unconfirmed',
      word: msg('Not confirmed'),
      detail: msg('Slipway could not read the result from the phone.'),
      cause,
      effects: effectsOf(record),
      advice: msg("Look at the phone's screen."),
    };
  }
  const look = outcome === 'staged' ? 'staged' : 'done';
  const isVouchedWipe = look === 'done' && record.wipe?.verified === false;
  const word = isVouchedWipe ? msg('Wiped, not verified') : outcomeWord(outcome, data);
  const { detail, effects, advice } = explainSuccess(record, outcome);
  const [checked, failedHooks] = [record.check?.passed && msg('It passed the check.'), failedHooksOf(record)];
  return {
    look,
    word: failedHooks ? msg('{result}, hook failed', { result: word }) : word,
    cause,
    detail: checked ? sentences(detail, checked) : detail,
    effects,
    advice: failedHooks ? sentences(failedHooks, advice) : advice,
  };
}

function presentFailure(record: JobRecord, error: Problem): Status {
  const explanation = explain(error);
  const parts = [effectsOf(record), record.adbForced && ADB_FORCED, failedHooksOf(record)];
  const effects = parts.some(Boolean) ? sentences(...parts) : undefined;
  const isErasing = record.wipe?.method === 'overwrite' && record.data === 'unknown';
  if (error.code !== 'cancelled') {
    const advice = isErasing && error.code !== 'wipe-failed' ? FINISH_ERASE : explanation.advice;
    return { look: 'failed', word: OUTCOME_WORDS.failed, ...explanation, effects, advice };
  }
  // Recovery goes on by itself, but a first install that has stopped must be run again.
  const isHalfInstalled = usesBootloader(record.order) && !record.awaited;
  const whatNext = isHalfInstalled ? explanation.advice : msg('Leave it plugged in.');
  const advice = isErasing ? FINISH_ERASE : record.system === 'unknown' ? whatNext : undefined;
  return { look: 'cancelled', word: msg('Cancelled'), cause: explanation.cause, effects, advice };
}

function explainSuccess(record: JobRecord, outcome: Outcome): Explanation {
  const { confirmed, vouched, system, data, order } = record;
  const after = versionAfter(record);
  const version = after ? versionName(after) : (otherSystemOf(record.order) ?? 'Ubuntu Touch');
  const witness = vouched && msg('{name} looked at the phone and confirmed this.', { name: vouched.by });
  switch (outcome) {
    case 'up-to-date':
      return {
        detail: msg('There is no newer version than {version} for this phone.', { version }),
        effects:
          system === 'old' && data === 'kept'
            ? sentences(msg('Nothing was changed.'), backupOf(record))
            : effectsOf(record),
      };
    case 'staged':
      return {
        detail: msg('{version} is installed the next time the phone starts in recovery mode.', { version }),
        effects: backupOf(record),
        advice: wipes(record.order)
          ? msg('The phone will then also be wiped. Slipway cannot check that wipe.')
          : undefined,
      };
    case 'flashed':
      return {
        detail: sentences(confirmed && msg('The phone runs {version}.', { version }), witness),
        effects: dataOf(record),
      };
    case 'updated':
    case 'installed': {
      const installed = confirmed
        ? msg('The phone runs {version}.', { version })
        : msg('{version} was installed.', { version });
      return { detail: sentences(installed, witness), effects: dataOf(record), advice: cautionsOf(record) };
    }
    case 'backed-up':
      return {
        detail:
          order.kind === 'backup' && order.homeOnly
            ? msg('Only the home folder is saved, with no apps and no system settings.')
            : msg("The owner's files, apps and settings are saved."),
        effects: backupOf(record),
      };
    case 'provisioned':
      return { detail: setFlagsOf(record), effects: dataOf(record), advice: cautionsOf(record) };
    case 'restored':
      return { detail: msg('The phone has the data of the backup. Slipway read every file back.') };
    default:
      return { detail: witness, effects: effectsOf(record), advice: cautionsOf(record) };
  }
}
