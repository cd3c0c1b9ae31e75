import type { JobView } from '../../core/job/job.ts';
import { type Stage, STAGES } from '../../core/ledger/record.ts';
import { stageOf, transferOf } from '../status.ts';

export function shareDone(job: JobView): number {
  const { done = 0, total } = transferOf(job) ?? {};
  const stage: Stage = stageOf(job);
  return (STAGES.indexOf(stage) + (total ? done / total : 0)) / STAGES.length;
}

export function secondsLeftOf(job: JobView): number | null {
  return transferOf(job)?.secondsLeft ?? null;
}
