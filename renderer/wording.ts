import type { ErrorCode, Problem } from '../core/errors.ts';
import type { Stage } from '../core/job/timings.ts';
import type { Policy } from '../core/plan/resolver/resolve.ts';
import type { PhoneFacts } from '../core/monitor/card.ts';
import { formatBytes as inEnglish } from '../core/text/units.ts';
import { formatNumber, locale, t } from './i18n.ts';

export const STAGE_WORDS: Record<Stage, string> = {
  checking: 'Checking',
  downloading: 'Downloading',
  pushing: 'Copying',
  verifying: 'Verifying',
  rebooting: 'Rebooting',
  applying: 'Applying',
  confirming: 'Confirming',
};

export const MODE_WORDS: Record<PhoneFacts['state'], string> = {
  booted: 'Booted',
  recovery: 'Recovery',
  unauthorized: 'Not allowed',
  'no-permissions': 'No access',
  offline: 'Not answering',
  duplicate: 'Duplicate',
  absent: 'Not connected',
};

/** The core's remedies are written for the command line. These controls do what its flags do. */
const CONTROLS: Readonly<Record<string, string>> = {
  '--accept-unverified': '"Accept unverified images" in Plan',
  '--allow-stale-index': '"Accept an older index" in Plan',
  '--from-recovery': '"Copy from recovery" in Plan',
  '--ignore-battery': '"Ignore a low battery" in Plan',
  '--allow-http': '"Allow plain HTTP" in Settings',
  '--archive-master': '"Root key" in Settings',
};

/** For a remedy that names a command, or a flag with no such control. */
const REMEDIES: Partial<Record<ErrorCode, string>> = {
  'unknown-channel': 'Choose a channel in Plan.',
  'unknown-device':
    'Choose another channel. If the server has another name for the model, add an override in Settings.',
  'unknown-build': 'Choose another build in Plan.',
  metered: 'Set "Download automatically" to Always in Settings, or press Update.',
  'hook-failed': 'Mend or remove the hook in Settings.',
  'host-disk-full': 'Free some space, for instance by emptying the cache in Images.',
  usage: 'Correct it, and try again.',
};

export function remedyOf({ code, remedy }: Problem): string {
  const text = remedy.replace(/--[a-z-]+/g, (flag) => CONTROLS[flag] ?? flag);
  return (/ --\w|`slipway |openapi\.json/.test(text) && REMEDIES[code]) || text;
}

export function nameOf({ serial, slot }: Pick<PhoneFacts, 'serial' | 'slot'>): string {
  return slot ? `${slot} (${serial})` : serial;
}

/** As the terminal rounds it, with the local decimal sign. */
export function formatBytes(bytes: number): string {
  return inEnglish(bytes).replace(/^[\d.]+/, (amount) => formatNumber(Number(amount)));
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
  weighted: "The phone's choice",
  smallest: 'Smallest download',
  'fewest-reboots': 'Fewest reboots',
};
