import type { Standing } from './known.ts';

/** Its system is not known to be incomplete, and no wipe waits on it. Any other phone is never shown as done. */
export function isSafe({ system, wipeIsSet }: Standing): boolean {
  return system !== 'unknown' && !wipeIsSet;
}
