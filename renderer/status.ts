import type { JobView } from '../core/job/job.ts';
import type { Progress } from '../core/job/progress.ts';
import type { JobRecord, Stage } from '../core/ledger/record.ts';
import type { PhoneCard } from '../core/monitor/card.ts';
import { isQueued } from '../core/monitor/queued.ts';
import { t, translated } from './i18n.ts';
import { explain, statusOfRecord } from './results.ts';
import { formatBytes, formatPercent, sentences, describeStage } from './wording.ts';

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
  /** The station's own account, in English, where `detail` is short. */
  readonly cause?: string;
  /** What became of the phone's system and data. */
  readonly effects?: string;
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

/** It can be updated or wiped now. */
export function isFree(card: PhoneCard): boolean {
  return !isRunning(card) && !card.otherSystem && (card.state === 'booted' || card.state === 'recovery');
}

/** A channel that is only a guess must be chosen by a person first. */
export function canUpdate(card: PhoneCard): boolean {
  return isFree(card) && card.offer !== null && card.offer.target !== null && !card.offer.suggested;
}

/** Slipway did not see its job's end, and cannot see the phone at work now. */
export function canVouch({ job, state }: PhoneCard): boolean {
  if (!job?.record.awaited) return false;
  return (
    job.record.error !== undefined || (job.attention !== null && state !== 'booted' && state !== 'recovery')
  );
}

export function statusOf(card: PhoneCard): Status {
  const { job, problem, offer, chargeTo, battery, otherSystem, state } = card;
  if (job) return job.record.outcome === null ? statusOfRunning(job) : statusAfter(job.record, card);
  if (otherSystem)
    return {
      look: 'idle',
      word: t('Other system'),
      detail: t('This phone does not run Ubuntu Touch. Updates and wipes leave it out.'),
    };
  if (state === 'bootloader' && (!problem || problem.code === 'not-ubuntu-touch'))
    return {
      look: 'idle',
      word: t('Bootloader'),
      detail: t('This phone is in its bootloader. Updates and wipes leave it out.'),
    };
  if (problem) return { look: 'attention', word: t('Needs you'), ...explain(problem) };
  if (!offer) return { look: 'idle', word: t('Checking'), detail: t('Looking for an update.') };
  if (offer.suggested) {
    const advice = t('Press Install to choose one.');
    return {
      look: 'attention',
      word: t('Needs you'),
      detail: t('The phone does not say which release it uses.'),
      advice,
    };
  }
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

/** A good result gives way to a phone that has since shut this computer out. */
function statusAfter(record: JobRecord, { state, problem, build }: PhoneCard): Status {
  const result = statusOfRecord(record);
  // A wipe makes a phone forget this computer. That is no fault, unless it was read again afterwards.
  const isExpected = record.data === 'wiped' && build === null;
  const isShut = state === 'no-permissions' || (state === 'unauthorized' && !isExpected);
  if (result.look !== 'done' || !isShut || !problem) return result;
  const effects = t('Last result: {result}.', { result: result.word });
  return { look: 'attention', word: t('Needs you'), ...explain(problem), effects };
}

function statusOfRunning(job: JobView): Status {
  const { attention, paused } = job;
  if (attention)
    return {
      look: 'attention',
      word: t('Needs you'),
      detail: translated(attention.title),
      advice: sentences(
        translated(attention.instruction),
        attention.link,
        attention.needsResume && t('Then press Resume.'),
      ),
    };
  if (paused) return { look: 'paused', word: t('Paused'), detail: t('It will continue from here.') };
  if (isQueued(job))
    return {
      look: 'working',
      word: t('Waiting'),
      detail: t('It is waiting for its turn. Other phones are copying first.'),
    };
  return {
    look: 'working',
    word: describeStage(stageOf(job), job.record.order),
    detail: job.canPause ? '' : t('Leave it plugged in.'),
  };
}

/** Where a download and a push run at once, the push is the one that ends last. */
export function transferOf({ running }: JobView): Progress | undefined {
  return running.find(({ stage }) => stage === 'pushing') ?? running.at(-1);
}

export function stageOf(job: JobView): Stage {
  return transferOf(job)?.stage ?? job.timeline.at(-1)?.stage ?? 'checking';
}
