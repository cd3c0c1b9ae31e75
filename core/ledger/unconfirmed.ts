import type { JobRecord } from './record.ts';

export type Evidence = Pick<JobRecord, 'outcome' | 'confirmed' | 'vouched' | 'data'>;

/**
 * It changed the phone and ended well, but nobody has seen the result. A wiped phone cannot be read back,
 * so the end of its log is all the proof that there can be, and counts.
 */
export function isUnconfirmed({ outcome, confirmed, vouched, data }: Evidence): boolean {
  const changedPhone = outcome !== null && !['failed', 'staged', 'up-to-date'].includes(outcome);
  return changedPhone && !confirmed && !vouched && data !== 'wiped';
}
