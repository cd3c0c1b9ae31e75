import * as z from 'zod';
import type { ErrorCode } from '../errors.ts';
import { type JobRecord, OUTCOMES, STAGES } from './record.ts';

export interface BatchStats {
  /** Phones, each by its last job in the batch. */
  readonly passed: number;
  readonly failed: number;
  readonly perHour: number | null;
  /** The mean length of a job that passed. */
  readonly cycleSeconds: number | null;
  /** The share of phones, from 0 to 1, whose first job passed. Null before any job has ended. */
  readonly firstPassYield: number | null;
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
const MAX_HOURS = 48;
export const TIMED_JOBS = 100;

/** Ended jobs that are alike. The database counts them, so that a large batch is never read whole. */
export const jobGroupSchema = z.object({
  /** Such as 2026-03-02T10, in UTC. */
  hour: z.string(),
  station: z.string(),
  outcome: z.enum(OUTCOMES),
  code: z.custom<ErrorCode>().nullable(),
  slot: z.string().nullable(),
  /** Among the jobs of its phone in the batch. */
  isFirst: z.coerce.boolean(),
  isLast: z.coerce.boolean(),
  jobs: z.number(),
  seconds: z.number(),
  startedAt: z.string(),
  endedAt: z.string(),
});

type JobGroup = z.infer<typeof jobGroupSchema>;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const count = (groups: JobGroup[]): number => sum(groups.map(({ jobs }) => jobs));
const passing = (groups: JobGroup[]): JobGroup[] => groups.filter(({ outcome }) => outcome !== 'failed');
const failing = (groups: JobGroup[]): JobGroup[] => groups.filter(({ outcome }) => outcome === 'failed');
const tenths = (value: number): number => Number(value.toFixed(1));

export function hasConflicts(groups: JobGroup[]): boolean {
  return passing(groups).some(({ isLast }) => !isLast);
}

export function batchStats(
  all: JobGroup[],
  timed: JobRecord['stageSeconds'][],
  conflicts: Conflict[],
  only: string | undefined,
): BatchStats {
  const groups = all.filter(({ station }) => (only ?? station) === station);
  const first = groups.filter(({ isFirst }) => isFirst);
  const last = groups.filter(({ isLast }) => isLast);
  const passed = count(passing(last));
  const times = last.flatMap(({ startedAt, endedAt }) => [startedAt, endedAt]).sort();
  const hours = (Date.parse(times.at(-1) ?? '') - Date.parse(times[0] ?? '')) / 3_600_000;
  return {
    passed,
    failed: count(failing(last)),
    perHour: passed > 0 && hours > 0 ? Math.round(passed / hours) : null,
    cycleSeconds: passed > 0 ? tenths(sum(passing(last).map(({ seconds }) => seconds)) / passed) : null,
    firstPassYield: first.length > 0 ? count(passing(first)) / count(first) : null,
    byHour: [...Map.groupBy(groups, ({ hour }) => `${hour}:00:00.000Z`)]
      .sort(([a], [b]) => a.localeCompare(b))
      .slice(-MAX_HOURS)
      .map(([hour, its]) => ({ hour, passed: count(passing(its)), failed: count(failing(its)) })),
    stageSeconds: meanOfEachStage(timed),
    failuresByCause: countBy(failing(groups), ({ code }) => ({ code: code ?? 'internal' })),
    failuresBySlot: countBy(failing(groups), ({ station, slot }) => ({ station, slot })),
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

function countBy<Key>(groups: JobGroup[], keyOf: (group: JobGroup) => Key): (Key & { jobs: number })[] {
  return [...Map.groupBy(groups, (group) => JSON.stringify(keyOf(group)))]
    .sort(([a, its], [b, others]) => count(others) - count(its) || a.localeCompare(b))
    .map(([key, its]) => ({ ...(JSON.parse(key) as Key), jobs: count(its) }));
}
