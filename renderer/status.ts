import type { Problem } from '../core/errors.ts';
import type { Stage } from '../core/job/timings.ts';
import type { PhoneCard } from '../core/monitor/card.ts';
import type { JobView } from '../core/job/job.ts';
import type { JobRecord } from '../core/ledger/record.ts';
import type { Progress } from '../core/job/progress.ts';
import { formatBytes, plural } from '../core/text/units.ts';
import { remedyOf, STAGE_WORDS } from './wording.ts';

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
  Ready: ['ready'],
  Working: ['working', 'paused'],
  Done: ['done', 'unconfirmed', 'staged'],
  Failed: ['failed', 'cancelled'],
  'Needs you': ['attention'],
} as const satisfies Record<string, readonly Look[]>;

export type Group = keyof typeof GROUPS;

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
  if (problem) return { look: 'attention', word: 'Needs you', ...explain(problem) };
  if (!offer) return { look: 'idle', word: 'Checking', detail: 'Looking for an update.' };
  if (offer.target === null) return { look: 'current', word: 'No update', detail: offer.why };
  if (chargeTo !== null) {
    const advice = `Leave it plugged in. It can be updated from ${chargeTo}%.`;
    return { look: 'attention', word: 'Charge it', detail: `The battery is at ${battery}%.`, advice };
  }
  const kind = offer.full ? 'Full image' : 'Delta';
  const detail = `${kind}, ${formatBytes(offer.size)}, ${plural(offer.reboots, 'reboot')}`;
  return { look: 'ready', word: 'Update ready', detail };
}

/** These titles say too little by themselves. */
const VAGUE: readonly Problem['code'][] = ['usage', 'internal', 'busy', 'cancelled'];

function explain(problem: Problem): Omit<Status, 'look' | 'word'> {
  const { code, title, message } = problem;
  return { detail: VAGUE.includes(code) ? message : `${title}.`, cause: message, advice: remedyOf(problem) };
}

function statusOfRunning(job: JobView): Status {
  const { attention, paused } = job;
  if (attention)
    return {
      look: 'attention',
      word: 'Needs you',
      detail: `${attention.title}.`,
      advice: attention.instruction,
    };
  if (paused) return { look: 'paused', word: 'Paused', detail: 'It goes on where it stopped.' };
  return {
    look: 'working',
    word: STAGE_WORDS[stageOf(job)],
    detail: job.canPause ? '' : 'Leave it plugged in.',
  };
}

export function statusOfRecord({ outcome, confirmed, build, error, note }: JobRecord): Status {
  if (error) {
    const [look, word] =
      error.code === 'cancelled' ? (['cancelled', 'Cancelled'] as const) : (['failed', 'Failed'] as const);
    return { look, word, ...explain(error) };
  }
  if (outcome === null) return { look: 'working', word: 'Running', detail: '' };
  if (outcome === 'up-to-date') return { look: 'done', word: 'Up to date', detail: note ?? '' };
  if (outcome === 'staged')
    return {
      look: 'staged',
      word: 'Staged',
      detail: 'The next start into recovery applies it.',
      advice: note,
    };
  if (!confirmed)
    return {
      look: 'unconfirmed',
      word: 'Unconfirmed',
      detail: note ?? 'The result was not read back.',
      advice: "Look at the phone's screen.",
    };
  const detail =
    outcome === 'reset' ? 'Confirmed: recovery was seen to finish.' : `Confirmed: it runs build ${build}.`;
  return { look: 'done', word: outcome === 'reset' ? 'Reset' : 'Updated', detail };
}

/** Where a download and a push run at once, the push is the one that ends last. */
export function transferOf({ running }: JobView): Progress | undefined {
  return running.find(({ stage }) => stage === 'pushing') ?? running.at(-1);
}

export function stageOf(job: JobView): Stage {
  return transferOf(job)?.stage ?? job.timeline.at(-1)?.stage ?? 'checking';
}
