import type { Standing } from './known.ts';

/** Nothing is known that must be put right before the phone leaves. Any other phone is never shown as done. */
export function isSafe({ system, wipeIsSet, eraseBegun, adbLeftOn }: Standing): boolean {
  return system !== 'unknown' && !wipeIsSet && !eraseBegun && !adbLeftOn;
}
