import type { ErrorCode } from '../errors.ts';
import type { BatchCount, Figure } from './batch-counts.ts';
import { type JobRecord, STAGES } from './record.ts';

export interface BatchStats {
  /** Phones, each by its last job in the batch. */
  readonly passed: number;
  readonly failed: number;
  /** The phones that passed, over the time from the batch's first start to its last end. */
  readonly perHour: number | null;
  /** The mean length of a job that passed. */
  readonly cycleSeconds: number | null;
  /** The share of phones, from 0 to 1, whose first job passed. Null before any job has ended. */
  readonly firstPassYield: number | null;
  /** Jobs by the verdict of the `check` hook. */
  readonly checks: { readonly passed: number; readonly failed: number };
  /** Jobs in which another hook failed. */
  readonly jobsWithFailedHook: number;
  /** Jobs by the hour in which they ended, oldest first: the last 48 hours that had any. */
  readonly byHour: readonly { readonly hour: string; readonly passed: number; readonly failed: number }[];
  /** The mean length of each stage in the last 100 jobs that changed a phone and passed. */
  readonly stageSeconds: JobRecord['stageSeconds'];
  /** Failed jobs, also those that a retry made good. The most common comes first. */
  readonly failuresByCause: readonly { readonly code: ErrorCode; readonly jobs: number }[];
  /** `slot` is the port where that has no name, and null where it is unknown. */
  readonly failuresBySlot: readonly {
    readonly station: string;
    readonly slot: string | null;
    readonly jobs: number;
  }[];
  /** The first 100. */
  readonly conflicts: readonly Conflict[];
}

/** A phone that was done again after it had passed, because one station could not hear of the other's job. */
export interface Conflict {
  readonly serial: string;
  readonly phone: string;
  /** One for each of its jobs, oldest first. */
  readonly stations: readonly string[];
}

export const MAX_CONFLICTS = 100;
export const MAX_HOURS = 48;
export const TIMED_JOBS = 100;
/** The timed jobs are sought among this many of the batch's newest. */
export const RECENT_JOBS = 1000;

/** The figures that have a few rows in any batch. The others grow with it, and are read in part. */
export const SMALL_FIGURES: readonly Figure[] = [
  'all',
  'first',
  'last',
  'check',
  'failed hook',
  'cause',
  'slot',
];
export const HOURLY_FIGURES: readonly Figure[] = ['passed in hour', 'failed in hour'];

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const jobsIn = (counts: readonly BatchCount[]): number => sum(counts.map(({ jobs }) => jobs));
const tenths = (value: number): number => Number(value.toFixed(1));

export function batchStats(
  counts: readonly BatchCount[],
  timed: JobRecord['stageSeconds'][],
  conflicts: Conflict[],
  only: string | undefined,
): BatchStats {
  const of = (figure: Figure, name?: string): BatchCount[] =>
    counts.filter((one) => one.figure === figure && (name ?? one.name) === one.name);
  const passed = jobsIn(of('last', 'passed'));
  const phones = jobsIn(of('first'));
  const times = of('all')
    .flatMap(({ startedAt, endedAt }) => [startedAt, endedAt])
    .sort();
  const hours = (Date.parse(times.at(-1) ?? '') - Date.parse(times[0] ?? '')) / 3_600_000;
  return {
    passed,
    failed: jobsIn(of('last', 'failed')),
    perHour: passed > 0 && hours > 0 ? Math.round(passed / hours) : null,
    cycleSeconds:
      passed > 0 ? tenths(sum(of('last', 'passed').map(({ seconds }) => seconds)) / passed) : null,
    firstPassYield: phones > 0 ? jobsIn(of('first', 'passed')) / phones : null,
    checks: { passed: jobsIn(of('check', 'passed')), failed: jobsIn(of('check', 'failed')) },
    jobsWithFailedHook: jobsIn(of('failed hook')),
    byHour: [...new Set(HOURLY_FIGURES.flatMap((figure) => of(figure)).map(({ name }) => name))]
      .sort()
      .slice(-MAX_HOURS)
      .map((hour) => ({
        hour: `${hour}:00:00.000Z`,
        passed: jobsIn(of('passed in hour', hour)),
        failed: jobsIn(of('failed in hour', hour)),
      })),
    stageSeconds: meanOfEachStage(timed),
    failuresByCause: countBy(of('cause'), ({ name }) => ({ code: name as ErrorCode })),
    failuresBySlot: countBy(of('slot'), ({ station, name }) => ({ station, slot: name || null })),
    conflicts: conflicts.filter(({ stations }) => only === undefined || stations.includes(only)),
  };
}

function meanOfEachStage(timed: JobRecord['stageSeconds'][]): JobRecord['stageSeconds'] {
  return Object.fromEntries(
    STAGES.flatMap((stage) => {
      const lengths = timed.flatMap((job) => job[stage] ?? []);
      return lengths.length > 0 ? [[stage, tenths(sum(lengths) / lengths.length)]] : [];
    }),
  );
}

function countBy<Key>(counts: BatchCount[], keyOf: (count: BatchCount) => Key): (Key & { jobs: number })[] {
  return [...Map.groupBy(counts, (count) => JSON.stringify(keyOf(count)))]
    .sort(([a, its], [b, others]) => jobsIn(others) - jobsIn(its) || a.localeCompare(b))
    .map(([key, its]) => ({ ...(JSON.parse(key) as Key), jobs: jobsIn(its) }));
}
