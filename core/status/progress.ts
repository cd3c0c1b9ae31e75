import type { JobView } from '../job/job.ts';
import type { Progress } from '../job/progress.ts';
import type { Stage } from '../ledger/record.ts';

/** Phones take turns to copy, and one that waits for its first turn has no running stage. */
export function isQueued({ running, timeline, canPause }: JobView): boolean {
  const last = timeline.at(-1)?.stage;
  return canPause && running.length === 0 && (last === 'checking' || last === 'downloading');
}

/** Where a download and a push run at once, the push is the one that ends last. */
export function transferOf({ running }: JobView): Progress | undefined {
  return running.find(({ stage }) => stage === 'pushing') ?? running.at(-1);
}

export function stageOf(job: JobView): Stage {
  return transferOf(job)?.stage ?? job.timeline.at(-1)?.stage ?? 'checking';
}
