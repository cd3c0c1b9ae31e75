import type { JobRecord } from './record.ts';

export type Evidence = Pick<JobRecord, 'outcome' | 'confirmed' | 'vouched' | 'data' | 'wipe'>;

/**
 * It changed the phone and ended well, but nobody has seen the result. A wiped phone has no adb to give its build,
 * so its wipe decides: one that was read back counts, and so does one in a record from before wipes were read back.
 */
export function isUnconfirmed({ outcome, confirmed, vouched, data, wipe }: Evidence): boolean {
  const changedPhone = outcome !== null && !['failed', 'staged', 'up-to-date'].includes(outcome);
  return changedPhone && !confirmed && !vouched && (data !== 'wiped' || wipe?.verified === false);
}
