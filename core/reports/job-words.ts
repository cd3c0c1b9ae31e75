import type { JobRecord, Outcome } from '../ledger/record.ts';
import { isUnconfirmed } from '../ledger/unconfirmed.ts';

const RESULTS: Record<Outcome, string> = {
  updated: 'Updated',
  installed: 'Installed',
  reset: 'Wiped',
  flashed: 'Flashed',
  'backed-up': 'Backed up',
  restored: 'Restored',
  provisioned: 'Set up',
  'up-to-date': 'Up to date',
  staged: 'Copied, not installed',
  failed: 'Failed',
};
const SYSTEM = { old: 'Not changed', new: 'Changed', unknown: 'May be incomplete' };
const DATA = { kept: 'Kept', wiped: 'Wiped', unknown: 'Not known' };

export function describeBuild(build: number | null, name?: string): string | null {
  if (build === null) return null;
  return name ? `${name} (build ${build})` : `Build ${build}`;
}

/** What a job came to, in the window's words, by the report's headings. */
export const RESULT_COLUMNS: Record<string, (job: JobRecord) => string | null> = {
  Before: ({ buildBefore, buildBeforeName }) => describeBuild(buildBefore, buildBeforeName),
  After: ({ build, target, targetName, system, buildBeforeName }) =>
    describeBuild(build, build === target ? targetName : system === 'old' ? buildBeforeName : undefined),
  Result: resultOf,
  System: ({ system }) => system && SYSTEM[system],
  Data: ({ data }) => data && DATA[data],
};

function resultOf(job: JobRecord): string {
  const { outcome, error, vouched, confirmed, data } = job;
  if (error) return `Failed: ${error.title}`;
  if (outcome === null) return 'Running';
  const word = RESULTS[outcome === 'updated' && data === 'wiped' ? 'installed' : outcome];
  if (vouched) return `${word}, confirmed by ${vouched.by}`;
  if (isUnconfirmed(job)) return `${word}, not confirmed`;
  if (outcome !== 'updated' && outcome !== 'installed') return word;
  return `${word}, version ${confirmed ? 'read back' : 'not read back'}`;
}
