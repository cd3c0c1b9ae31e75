import type { ErrorCode, Problem } from '../core/errors.ts';
import type { Stage } from '../core/recovery/work.ts';
import type { Policy } from '../core/resolver/resolve.ts';
import type { PhoneFacts } from '../core/station/card.ts';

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

/** For the catalogue's remedies that name a command or a flag: the same advice, in the window's terms. */
const REMEDIES: Partial<Record<ErrorCode, string>> = {
  'unknown-channel': "Choose a channel in the phone's plan.",
  'unknown-device':
    'Choose another channel. If the server has another name for the model, add an override in Settings.',
  'unknown-build': 'Choose another build in the plan.',
  'stale-index': 'If the server really was rolled back, choose "Accept an older index" in Plan.',
  'bad-keyring': "Check the server's address and root key in Settings.",
  'low-battery': 'Let it charge, or choose "Ignore a low battery" in Plan.',
  'no-space': 'Free some space in it, or choose "Copy from recovery" in Plan.',
  'phone-distrusts-server':
    'Use the server that its recovery trusts. Or put your root key into its recovery (see docs/side-loading.md) and turn on "Copy from recovery".',
  'hook-failed': 'Mend or remove the hook in Settings.',
  'host-disk-full': 'Free some space, for instance by emptying the cache in Images.',
};

export function remedyOf({ code, remedy }: Problem): string {
  if (remedy.includes('openapi.json')) return 'Correct it, and try again.';
  return (/ --\w|`slipway /.test(remedy) && REMEDIES[code]) || remedy;
}

export function nameOf({ serial, slot }: Pick<PhoneFacts, 'serial' | 'slot'>): string {
  return slot ? `${slot} (${serial})` : serial;
}

export function formatSeconds(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${seconds < 10 ? Number(seconds.toFixed(1)) : whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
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
