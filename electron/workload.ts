import type { Stage } from '../core/ledger/record.ts';
import { type Evidence, isUnconfirmed } from '../core/ledger/unconfirmed.ts';
import type { Progress } from '../core/job/progress.ts';
import { plural } from '../core/text/units.ts';

/** The part of a job that the desktop shows. */
export interface Work {
  readonly isRunning: boolean;
  readonly record: Evidence;
  readonly progress: { readonly running: readonly Progress[] };
}

/** How far through a job each stage lies, roughly by time. */
const SPANS: Record<Stage, readonly [from: number, to: number]> = {
  checking: [0, 0],
  downloading: [0, 0.3],
  flashing: [0.3, 0.3],
  pushing: [0, 0.55],
  verifying: [0.55, 0.55],
  rebooting: [0.6, 0.6],
  applying: [0.65, 0.95],
  confirming: [0.95, 0.95],
};

/** From 0 to 1, in hundredths. -1, which removes the taskbar's bar, where nothing runs. */
export function progressOf(batch: readonly Work[]): number {
  if (!batch.some(({ isRunning }) => isRunning)) return -1;
  const sum = batch.reduce((total, job) => total + (job.isRunning ? fractionOf(job) : 1), 0);
  return Math.round((100 * sum) / batch.length) / 100;
}

function fractionOf({ progress }: Work): number {
  const fractions = progress.running.map(({ stage, done = 0, total }) => {
    const [from, to] = SPANS[stage];
    return from + (to - from) * (total ? done / total : 0);
  });
  return Math.max(0, ...fractions);
}

export function noticeOf(batch: readonly Work[]): { title: string; body: string } {
  const groups = Map.groupBy(batch, ({ record }) =>
    isUnconfirmed(record) ? `${record.outcome} but not confirmed` : record.outcome,
  );
  const failed = groups.get('failed')?.length;
  return {
    title: failed ? `${plural(failed, 'phone')} failed` : `${plural(batch.length, 'phone')} finished`,
    body: `${[...groups].map(([outcome, { length }]) => `${length} ${outcome}`).join(', ')}.`,
  };
}

/** Undefined where quitting would interrupt nothing. */
export function quitWarning(
  running: number,
  lineIsArmed: boolean,
): { message: string; detail: string } | undefined {
  if (running > 0) {
    return {
      message: `Slipway is working on ${plural(running, 'phone')}.`,
      detail:
        'A phone that has not restarted yet is left as it was. A phone that is installing will continue, but its result is not recorded.',
    };
  }
  return lineIsArmed
    ? { message: 'The line is running.', detail: 'Phones that are plugged in later will not be done.' }
    : undefined;
}
