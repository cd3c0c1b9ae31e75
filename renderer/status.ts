import { isSafe } from '../core/ledger/known/safe.ts';
import type { PhoneCard } from '../core/monitor/card.ts';
import { presentPhone } from '../core/status/phone.ts';
import type { Look } from '../core/words/result.ts';
import { t } from './i18n.ts';
import { inWords, type Status } from './results.ts';

export type { Look, Status };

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
  return (GROUPS[group] as readonly Look[]).includes(presentPhone(card).look);
}

export function isRunning({ job }: PhoneCard): boolean {
  return job?.record.outcome === null;
}

/** It can be updated or wiped now. */
export function isFree(card: PhoneCard): boolean {
  const { busyWith, otherSystem, state } = card;
  return !isRunning(card) && !busyWith && !otherSystem && (state === 'booted' || state === 'recovery');
}

/** A channel that is only a guess must be chosen by a person first. */
export function canUpdate(card: PhoneCard): boolean {
  return isFree(card) && card.offer !== null && card.offer.target !== null && !card.offer.suggested;
}

/** Slipway did not see its job's end, and cannot see the phone at work now. */
export function canVouch({ job, state, busyWith }: PhoneCard): boolean {
  if (!job?.record.awaited || busyWith) return false;
  return (
    job.record.error !== undefined || (job.attention !== null && state !== 'booted' && state !== 'recovery')
  );
}

/** A waiting wipe or an incomplete system stays on the card for as long as the phone is there. */
export function canDismiss(card: PhoneCard): boolean {
  const hasResult = (card.job ?? card.lastResultHere) !== null && !isRunning(card);
  return hasResult && (card.state === 'absent' || isSafe(card.known));
}

export function statusOf(card: PhoneCard): Status {
  return inWords(presentPhone(card));
}
