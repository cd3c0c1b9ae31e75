import type { ReactNode } from 'react';
import { STAGES } from '../../core/job/timings.ts';
import type { JobView } from '../../core/job/job.ts';
import { formatBytes } from '../../core/text/units.ts';
import { stageOf, transferOf } from '../status.ts';
import { formatSeconds, STAGE_WORDS } from '../wording.ts';

/** One bar for each stage. A stage that counts bytes fills as they move. */
export function Stepper({ job }: { job: JobView }): ReactNode {
  const stages = STAGES.filter((stage) => job.record.order.kind === 'update' || stage !== 'downloading');
  const now = stageOf(job);
  const reached = stages.indexOf(now);
  return (
    <div
      className="stepper"
      role="img"
      aria-label={`Step ${reached + 1} of ${stages.length}: ${STAGE_WORDS[now]}`}
    >
      {stages.map((stage, at) => {
        const running = job.running.find((progress) => progress.stage === stage);
        const share = running?.total ? (running.done ?? 0) / running.total : Number(at <= reached);
        return (
          <span
            key={stage}
            title={STAGE_WORDS[stage]}
            data-stage={stage}
            data-open={running && !running.total}
          >
            <span style={{ scale: `${share} 1` }} />
          </span>
        );
      })}
    </div>
  );
}

/** Bytes, then speed and time left, as far as they are known. */
export function figuresOf(job: JobView): string[] {
  const { done, total, bytesPerSecond, secondsLeft } = transferOf(job) ?? {};
  if (done === undefined || !total) return [];
  const bytes = `${formatBytes(done)} of ${formatBytes(total)}`;
  if (!bytesPerSecond || job.paused) return [bytes];
  return [bytes, `${formatBytes(bytesPerSecond)}/s, ${formatSeconds(secondsLeft ?? 0)} left`];
}
