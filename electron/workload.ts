import type { Progress } from '../core/job/progress.ts';
import type { JobRecord, Stage } from '../core/ledger/record.ts';
import { list, type Message, msg, msgn, verbatim } from '../core/text/message.ts';
import { presentResult } from '../core/words/result.ts';

/** The part of a job that the desktop shows. */
export interface Work {
  readonly isRunning: boolean;
  readonly record: JobRecord;
  readonly progress: { readonly running: readonly Progress[] };
}

/** How far through a job each stage lies, roughly by time. */
const SPANS: Record<Stage, readonly [from: number, to: number]> = {
  checking: [0, 0],
  downloading: [0, 0.3],
  flashing: [0.3, 0.3],
  pushing: [0, 0.55],
  verifying: [0.55, 0.55],
  'backing-up': [0, 0.5],
  restoring: [0, 0.5],
  wiping: [0.55, 0.6],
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

export function noticeOf(batch: readonly Work[]): { title: Message; body: Message } {
  const results = batch.map(({ record }) => presentResult(record));
  const failed = results.filter(({ look }) => look === 'failed').length;
  const counts = [...Map.groupBy(results, ({ word }) => word.key).values()].flatMap(([first, ...others]) =>
    first ? [msg('{word}: {count}', { word: first.word, count: 1 + others.length })] : [],
  );
  return {
    title: failed
      ? msgn(failed, '{count} phone failed', '{count} phones failed')
      : msgn(batch.length, '{count} phone finished', '{count} phones finished'),
    body: verbatim(list(counts)),
  };
}
