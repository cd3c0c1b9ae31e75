import * as z from 'zod';
import type { JobRecord } from './record.ts';

/**
 * A batch's figures are running sums, so that reading them costs the same for any size of batch. A job that has ended
 * adds to a few of them. PostgreSQL's `slipway_count` does the same as `countsOf`.
 */
const FIGURES = [
  /** By the hour in which the job ended, such as 2026-03-02T10, in UTC. */
  'passed in hour',
  'failed in hour',
  /** By `passed` or `failed`: every job, the first and the last of each phone, and the check hook's verdicts. */
  'all',
  'first',
  'last',
  'check',
  /** Jobs in which a hook failed without failing the job. */
  'failed hook',
  /** Failed jobs, by error code and by slot. */
  'cause',
  'slot',
  /** By phone: a job that passed, and was not its last. */
  'conflict',
] as const;

export type Figure = (typeof FIGURES)[number];

export const batchCountSchema = z.object({
  figure: z.enum(FIGURES),
  name: z.string(),
  station: z.string(),
  jobs: z.number(),
  seconds: z.number(),
  /** The first start and the last end among the jobs. */
  startedAt: z.string(),
  endedAt: z.string(),
});

export type BatchCount = z.infer<typeof batchCountSchema>;

/** What one phone adds to its batch. Its jobs are given oldest first. */
export function countsOf(jobs: readonly JobRecord[]): BatchCount[] {
  return jobs.flatMap((job, at) => {
    const { outcome, station, startedAt, check } = job;
    if (outcome === null) return [];
    const verdict = outcome === 'failed' ? 'failed' : 'passed';
    const isLast = at === jobs.length - 1;
    // Nobody knows when a job ended whose station was killed.
    const endedAt = job.endedAt ?? startedAt;
    const names: Partial<Record<Figure, string | false>> = {
      [`${verdict} in hour`]: endedAt.slice(0, 13),
      all: verdict,
      first: at === 0 && verdict,
      last: isLast && verdict,
      check: check && (check.passed ? 'passed' : 'failed'),
      'failed hook': Boolean(job.failedHooks?.length) && '',
      cause: verdict === 'failed' && (job.error?.code ?? 'internal'),
      slot: verdict === 'failed' && (job.slot ?? job.port ?? ''),
      conflict: verdict === 'passed' && !isLast && job.phone,
    };
    return FIGURES.flatMap((figure) => {
      const name = names[figure];
      if (typeof name !== 'string') return [];
      return { figure, name, station, jobs: 1, seconds: job.seconds ?? 0, startedAt, endedAt };
    });
  });
}
