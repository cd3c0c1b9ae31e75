import type { Problem } from '../core/errors.ts';
import type { Stage } from '../core/ledger/record.ts';
import type { PhoneCard } from '../core/monitor/card.ts';
import type { JobView } from '../core/job/job.ts';
import type { JobRecord } from '../core/ledger/record.ts';
import type { Progress } from '../core/job/progress.ts';
import { t, translated } from './i18n.ts';
import { formatBytes, formatPercent, remedyOf, STAGE_WORDS } from './wording.ts';

/** Each has its own shape and colour. */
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

export interface Status {
  readonly look: Look;
  readonly word: string;
  readonly detail: string;
  /** All of a problem's message, where `detail` is only its title. */
  readonly cause?: string;
  /** What the person should do. */
  readonly advice?: string;
}

export const GROUPS = {
  ready: ['ready'],
  working: ['working', 'paused'],
  done: ['done', 'unconfirmed', 'staged'],
  failed: ['failed', 'cancelled'],
  attention: ['attention'],
} as const satisfies Record<string, readonly Look[]>;

export type Group = keyof typeof GROUPS;

export const GROUP_WORDS: Record<Group, string> = {
  ready: t('Ready'),
  working: t('Working'),
  done: t('Done'),
  failed: t('Failed'),
  attention: t('Needs you'),
};

export function isIn(group: Group, card: PhoneCard): boolean {
  return (GROUPS[group] as readonly Look[]).includes(statusOf(card).look);
}

export function isRunning({ job }: PhoneCard): boolean {
  return job?.record.outcome === null;
}

/** A job can be started on it. */
export function isFree(card: PhoneCard): boolean {
  return !isRunning(card) && (card.state === 'booted' || card.state === 'recovery');
}

export function canUpdate(card: PhoneCard): boolean {
  return isFree(card) && card.offer !== null && card.offer.target !== null;
}

export function statusOf({ job, problem, offer, chargeTo, battery }: PhoneCard): Status {
  if (job) return job.record.outcome === null ? statusOfRunning(job) : statusOfRecord(job.record);
  if (problem) return { look: 'attention', word: t('Needs you'), ...explain(problem) };
  if (!offer) return { look: 'idle', word: t('Checking'), detail: t('Looking for an update.') };
  if (offer.target === null)
    return {
      look: 'current',
      word: t('Up to date'),
      detail: t('There is no newer version for this phone.'),
      cause: offer.why,
    };
  if (chargeTo !== null) {
    const advice = t('Leave it plugged in until it has {level}.', { level: formatPercent(chargeTo) });
    return {
      look: 'attention',
      word: t('Charge it'),
      detail: t('The battery is at {level}.', { level: formatPercent(battery ?? 0) }),
      advice,
    };
  }
  const detail = t('{size}. The data on the phone is kept.', { size: formatBytes(offer.size) });
  return { look: 'ready', word: t('Update ready'), detail };
}

/** These titles say too little by themselves. */
const VAGUE: readonly Problem['code'][] = ['usage', 'internal', 'busy', 'cancelled'];

function explain(problem: Problem): Omit<Status, 'look' | 'word'> {
  const { code, title, message } = problem;
  return {
    detail: VAGUE.includes(code) ? translated(message) : translated(title),
    cause: message,
    advice: remedyOf(problem),
  };
}

function statusOfRunning(job: JobView): Status {
  const { attention, paused } = job;
  if (attention)
    return {
      look: 'attention',
      word: t('Needs you'),
      detail: translated(attention.title),
      advice: translated(attention.instruction),
    };
  if (paused) return { look: 'paused', word: t('Paused'), detail: t('It will continue from here.') };
  return {
    look: 'working',
    word: STAGE_WORDS[stageOf(job)],
    detail: job.canPause ? '' : t('Leave it plugged in.'),
  };
}

export function statusOfRecord({ outcome, confirmed, build, error, note }: JobRecord): Status {
  if (error) {
    const [look, word] =
      error.code === 'cancelled'
        ? (['cancelled', t('Cancelled')] as const)
        : (['failed', t('Failed')] as const);
    return { look, word, ...explain(error) };
  }
  if (outcome === null) return { look: 'working', word: t('Running'), detail: '' };
  if (outcome === 'up-to-date') return { look: 'done', word: t('Up to date'), detail: note ?? '' };
  if (outcome === 'staged')
    return {
      look: 'staged',
      word: t('Copied'),
      detail: t('It is installed the next time the phone starts in recovery mode.'),
      advice: note,
    };
  if (!confirmed)
    return {
      look: 'unconfirmed',
      word: t('Not confirmed'),
      detail: note ?? t('Slipway did not see the end.'),
      advice: t("Look at the phone's screen."),
    };
  const detail =
    outcome === 'reset'
      ? t('The data was wiped.')
      : t('The phone runs {version}.', { version: t('Build {build}', { build: String(build) }) });
  return { look: 'done', word: outcome === 'reset' ? t('Wiped') : t('Updated'), detail };
}

/** Where a download and a push run at once, the push is the one that ends last. */
export function transferOf({ running }: JobView): Progress | undefined {
  return running.find(({ stage }) => stage === 'pushing') ?? running.at(-1);
}

export function stageOf(job: JobView): Stage {
  return transferOf(job)?.stage ?? job.timeline.at(-1)?.stage ?? 'checking';
}
