import type { JobRecord } from '../ledger/record.ts';
import { totalSize } from '../repository/image-index.ts';
import type { JobContext } from './context.ts';

const RECENT_JOBS = 50;

/** How long each stage took in this station's last job of about this size on this model. */
export async function usualSeconds(
  { stores, record }: JobContext,
  bytes: number,
): Promise<JobRecord['stageSeconds']> {
  for await (const earlier of stores.ledger.own.history.find({
    outcome: bytes > 0 ? 'updated' : 'reset',
    limit: RECENT_JOBS,
  })) {
    const size = totalSize(earlier.files);
    const isLike =
      earlier.model === record.model &&
      earlier.station === record.station &&
      size <= bytes * 2 &&
      bytes <= size * 2;
    if (isLike && earlier.stageSeconds.applying && !earlier.vouched) return earlier.stageSeconds;
  }
  return {};
}
