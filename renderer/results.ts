import { allAdvice, type Problem } from '../core/errors.ts';
import type { Effects, JobRecord } from '../core/ledger/record.ts';
import { isUnconfirmed } from '../core/ledger/unconfirmed.ts';
import type { Flag } from '../core/order/flags.ts';
import { wipes } from '../core/order/order.ts';
import { locale, t, translated } from './i18n.ts';
import type { Status } from './status.ts';
import { describeVersion, versionAfter } from './versions.ts';
import { remedyOf, sentences } from './wording.ts';

const SYSTEM: Record<NonNullable<Effects['system']>, string> = {
  old: t('The system was not changed.'),
  new: t('The system was changed.'),
  unknown: t('The system may be incomplete.'),
};

export const FLAG_WORDS: Record<Flag, string> = {
  factory_wipe: t('Factory mark'),
  developer_mode: t('Developer mode'),
  mtp: t('File transfer'),
  adb_onlock: t('adb while locked'),
  default_password: t('Password'),
};

/** These titles say too little by themselves. */
const VAGUE: readonly Problem['code'][] = ['usage', 'internal', 'busy'];

export function explain(problem: Problem): Omit<Status, 'look' | 'word'> {
  const { code, title, message } = problem;
  return {
    detail: translated(VAGUE.includes(code) ? message : title),
    cause: message,
    advice: remedyOf(problem),
  };
}

/** A job puts what became of the data before its remedy. The window says that apart, in its own language. */
function withBareRemedy(problem: Problem): Problem {
  const [remedy = problem.remedy] = allAdvice()
    .map((advice) => advice.remedy)
    .filter((text) => problem.remedy.endsWith(text))
    .sort((a, b) => b.length - a.length);
  return { ...problem, remedy };
}

function describeData({ data, order, error }: JobRecord): string | undefined {
  if (data === 'wiped') return t('The data was wiped.');
  if (data === 'kept')
    return error && wipes(order) ? t("The owner's data is still on the phone.") : t('The data was kept.');
  if (data === null) return undefined;
  return wipes(order)
    ? t("The owner's data may remain, and a wipe may still be set on the phone.")
    : t('The data may be lost. A wipe may still be set on the phone.');
}

/** What was asked for and is not known to be set. */
function describeFlags({ flags = {} }: JobRecord): string | undefined {
  const that = (state: string): string =>
    new Intl.ListFormat(locale).format(
      (Object.keys(flags) as Flag[]).filter((flag) => flags[flag] === state).map((flag) => FLAG_WORDS[flag]),
    );
  const [lost, unknown] = [that('lost'), that('unknown')];
  return sentences(
    lost && t('Not set: {flags}.', { flags: lost }),
    unknown && t('Not confirmed: {flags}.', { flags: unknown }),
  );
}

/** What a job came to, and what became of the phone's system and data. */
export function statusOfRecord(record: JobRecord): Status {
  const { outcome, confirmed, vouched, system, data, error, note } = record;
  const effects = sentences(system && SYSTEM[system], describeData(record));
  if (error?.code === 'cancelled') {
    // Recovery goes on by itself, but a first install that has stopped must be run again.
    const isHalfInstalled = record.order.kind === 'install' && !record.awaited;
    const whatNext = isHalfInstalled ? explain(withBareRemedy(error)).advice : t('Leave it plugged in.');
    const advice = system === 'unknown' ? whatNext : undefined;
    return { look: 'cancelled', word: t('Cancelled'), detail: '', cause: error.message, effects, advice };
  }
  if (error) return { look: 'failed', word: t('Failed'), ...explain(withBareRemedy(error)), effects };
  if (outcome === null) return { look: 'working', word: t('Running'), detail: '' };
  if (outcome === 'up-to-date')
    return {
      look: 'done',
      word: t('Up to date'),
      detail: t('There is no newer version for this phone.'),
      cause: note,
      effects: system === 'old' && data === 'kept' ? t('Nothing was changed.') : effects,
    };
  if (outcome === 'staged') {
    const detail = t('It is installed the next time the phone starts in recovery mode.');
    const advice = wipes(record.order) ? t('The phone will then also be wiped.') : undefined;
    return { look: 'staged', word: t('Copied'), detail, cause: note, advice };
  }
  if (isUnconfirmed(record)) {
    const detail = t('Slipway could not read the result from the phone.');
    return {
      look: 'unconfirmed',
      word: t('Not confirmed'),
      detail,
      cause: note,
      effects,
      advice: t("Look at the phone's screen."),
    };
  }
  const done = { look: 'done', cause: note, advice: describeFlags(record) } as const;
  const witness = vouched && t('{name} looked at the phone and confirmed this.', { name: vouched.by });
  if (outcome === 'reset') return { ...done, word: t('Wiped'), detail: witness ?? '', effects };
  const after = versionAfter(record);
  const version = after ? describeVersion(after) : 'Ubuntu Touch';
  const installed = confirmed
    ? t('The phone runs {version}.', { version })
    : t('{version} was installed.', { version });
  return {
    ...done,
    word: data === 'wiped' || outcome === 'installed' ? t('Installed') : t('Updated'),
    detail: sentences(installed, witness) ?? '',
    effects: describeData(record),
  };
}
