import type { ReactNode } from 'react';
import type { JobView } from '../../core/job/job.ts';
import { t } from '../i18n.ts';
import { stageOf, transferOf } from '../status.ts';
import { formatRoughly, formatShare, STAGE_WORDS } from '../wording.ts';
import { secondsLeftOf, shareDone } from './estimate.ts';

export function JobBar({ job }: { job: JobView }): ReactNode {
  return <progress className="job-bar" aria-label={STAGE_WORDS[stageOf(job)]} value={shareDone(job)} />;
}

/** The time left and the bytes, as far as they are known. */
export function figuresOf(job: JobView): string[] {
  const { stage, done, total } = transferOf(job) ?? {};
  const seconds = job.paused ? null : secondsLeftOf(job);
  const isBytes = stage === 'downloading' || stage === 'pushing';
  return [
    seconds !== null && t('About {time} left', { time: formatRoughly(seconds) }),
    isBytes && done !== undefined && total
      ? formatShare(done, total)
      : !job.canPause && t('Leave it plugged in.'),
  ].filter((text) => text !== false);
}
