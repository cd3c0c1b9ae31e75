import type { Standing } from './known.ts';

/** Its system is not known to be incomplete, no wipe waits on it, and no erase is unfinished. Any other phone is never shown as done. */
export function isSafe({ system, wipeIsSet, eraseBegun }: Standing): boolean {
  return system !== 'unknown' && !wipeIsSet && !eraseBegun;
}
