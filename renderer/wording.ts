import type { Problem } from '../core/errors.ts';
import type { Stage } from '../core/ledger/record.ts';
import type { Policy } from '../core/order/policy.ts';
import type { PhoneFacts } from '../core/monitor/facts.ts';
import type { Order } from '../core/order/order.ts';
import { describe, type Image } from '../core/repository/image-index.ts';
import { size, verbatim } from '../core/text/message.ts';
import { stageName, taskOf } from '../core/words/order.ts';
import { explain } from '../core/words/result.ts';
import { language, locale, t, translated } from './i18n.ts';

export function describeStage(stage: Stage, order?: Order): string {
  return translated(stageName(stage, order));
}

export const MODE_WORDS: Record<PhoneFacts['state'], string> = {
  booted: t('Started'),
  recovery: t('Recovery mode'),
  bootloader: t('Bootloader'),
  unauthorized: t('Not allowed'),
  'no-permissions': t('No access'),
  offline: t('Not answering'),
  absent: t('Not connected'),
};

export function remedyOf(problem: Problem): string {
  return translated(explain(problem).advice);
}

/** What went wrong and what to do, on one line. */
export function describeProblem(problem: Problem): string {
  const { cause, advice } = explain(problem);
  return sentences(translated(cause), translated(advice)) ?? '';
}

export function describeOrder(order: Order): string {
  return translated(taskOf(order));
}

/** Joins those that there are. Chinese puts no space between sentences. */
export function sentences(...some: (string | false | null | undefined)[]): string | undefined {
  return some.filter(Boolean).join(language === 'zh-Hans' ? '' : ' ') || undefined;
}

/** UBports puts `key=value` pairs where the notes belong, and those are not for people. */
export function notesOf(image: Image): string {
  const notes = describe(image, locale);
  return /^[\w-]+=[^,]*(,[\w-]+=[^,]*)*$/.test(notes) ? '' : notes;
}

/** Where phones share a serial, the id tells them apart. */
export function nameOf({
  id,
  serial,
  slot,
}: {
  id: string | number;
  serial: string;
  slot: string | null;
}): string {
  if (slot) return `${slot} (${serial})`;
  return typeof id === 'string' ? id : serial;
}

/** As the terminal rounds it, with the local decimal sign. */
export function formatBytes(bytes: number): string {
  return translated(verbatim(size(bytes)));
}

export function formatShare(done: number, total: number): string {
  return t('{done} of {total}', { done: formatBytes(done), total: formatBytes(total) });
}

/** `formatPercent(50)` is a half. */
export function formatPercent(percent: number): string {
  return (percent / 100).toLocaleString(locale, { style: 'percent', maximumFractionDigits: 1 });
}

export function formatSeconds(exact: number): string {
  const whole = Math.round(exact);
  const minutes = Math.floor(whole / 60);
  if (minutes === 0) return t('{seconds} s', { seconds: exact < 10 ? exact : whole });
  if (minutes < 60) return t('{minutes} min {seconds} s', { minutes, seconds: whole % 60 });
  return t('{hours} h {minutes} min', { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
}

/** For an estimate, whose seconds would only flicker. */
export function formatRoughly(seconds: number): string {
  if (seconds <= 55) return formatSeconds(Math.max(5, Math.ceil(seconds / 5) * 5));
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? t('{minutes} min', { minutes }) : formatSeconds(minutes * 60);
}

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(locale, { dateStyle: 'medium', timeStyle: 'short' });
}

/** In fours, as gpg prints it, so that two can be compared by eye. */
export function formatFingerprint(hex: string): string {
  return hex.replace(/(.{4})(?=.)/g, '$1 ');
}

/** A pool file's name holds a whole checksum or two, of which the start is enough to tell it by. */
export function shortName(file: string): string {
  return file.replace(/([0-9a-f]{8})[0-9a-f]{24,}/g, '$1…');
}

/** `hub 2` before `hub 10`. */
export const byNumber = new Intl.Collator('en', { numeric: true }).compare;

export const POLICY_WORDS: Record<Policy, string> = {
  weighted: t('As the phone would choose'),
  smallest: t('Smallest download'),
  'fewest-reboots': t('Fewest restarts'),
};
