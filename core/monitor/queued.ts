import type { JobView } from '../job/job.ts';

/** Phones take turns to copy, and one that waits for its first turn has no running stage. */
export function isQueued({ running, timeline, canPause }: JobView): boolean {
  const last = timeline.at(-1)?.stage;
  return canPause && running.length === 0 && (last === 'checking' || last === 'downloading');
}
