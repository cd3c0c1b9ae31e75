import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { KiB } from '../core/limits.ts';

/** One line of the report. A figure with no target is there for comparison. */
export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
  readonly atMost?: number;
}

export const LAUNCHER = join(import.meta.dirname, '../bin/slipway.js');
export const MEMORY_LIMIT_MIB = 290;

/** Not getrusage, whose peak a child inherits from its parent. */
const REPORT_PEAK = `import { readFileSync } from 'node:fs';
  process.on('exit', () => console.error(readFileSync('/proc/self/status', 'utf8'), process.cpuUsage()));`;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

export async function repeat<T>(times: number, work: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await work());
  return results;
}

export async function msOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Gives all that the program printed, and throws where it fails. */
export async function execute(program: string, words: readonly string[], env = process.env): Promise<string> {
  const child = spawn(program, words, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const [[status], ...streams] = await Promise.all([
    once(child, 'close'),
    child.stdout.toArray(),
    child.stderr.toArray(),
  ]);
  const output = String(Buffer.concat(streams.flat()));
  if (status !== 0) throw new Error(`${program} failed:\n${output}`);
  return output;
}

/** Runs the built command, and gives its time, processor time and peak resident memory. Needs Linux. */
export async function slipway(
  words: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<{ ms: number; cpuMs: number; peakMiB: number }> {
  const start = performance.now();
  const output = await execute(
    process.execPath,
    ['--import', `data:text/javascript,${REPORT_PEAK}`, LAUNCHER, ...words],
    env,
  );
  const [, user, system] = /user: (\d+), system: (\d+)/.exec(output) ?? [];
  return {
    ms: performance.now() - start,
    cpuMs: (Number(user) + Number(system)) / 1000,
    peakMiB: Number(/VmHWM:\s*(\d+)/.exec(output)?.[1]) / KiB,
  };
}
