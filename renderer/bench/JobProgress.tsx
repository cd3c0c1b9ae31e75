import type { ReactNode } from 'react';
import type { JobView } from '../../core/job/job.ts';
import type { OfferView, PhoneCard } from '../../core/monitor/card.ts';
import { stageOf, transferOf } from '../../core/status/progress.ts';
import { t } from '../i18n.ts';
import { isRunning } from '../status.ts';
import { formatRoughly, formatShare, sentences, describeStage } from '../wording.ts';
import { endsOf, secondsLeftOf, shareDone } from './estimate.ts';

/** The offer that was on the card, where the job is installing that. */
function offerOf({ job, offer }: PhoneCard): OfferView | undefined {
  return offer && job?.record.order.kind === 'update' && offer.target === job.record.target
    ? offer
    : undefined;
}

const passesOf = (card: PhoneCard): number => offerOf(card)?.reboots ?? 1;

const runningJob = (card: PhoneCard): JobView | null => (isRunning(card) && !card.busyWith ? card.job : null);

export function JobBar({ card }: { card: PhoneCard }): ReactNode {
  const job = runningJob(card);
  return (
    job && (
      <progress
        className="job-bar"
        aria-label={describeStage(stageOf(job), job.record.order)}
        value={shareDone(job, passesOf(card))}
      />
    )
  );
}

/** The time left and the bytes, as far as they are known. */
export function figuresOf(card: PhoneCard): string[] {
  const job = runningJob(card);
  if (!job) return [];
  const { stage, done, total, secondsLeft, partition } = transferOf(job) ?? {};
  if (stage === 'flashing')
    return [partition && t('Partition: {partition}', { partition }), t('Leave it plugged in.')].flatMap(
      (text) => text || [],
    );
  const whole = secondsLeftOf(job, passesOf(card));
  const isBytes =
    stage === 'downloading' || stage === 'pushing' || (stage === 'wiping' && total !== undefined);
  const time =
    whole !== null
      ? t('About {time} left', { time: formatRoughly(whole) })
      : isBytes &&
        secondsLeft &&
        !job.paused &&
        t('About {time} for this step', { time: formatRoughly(secondsLeft) });
  const bytes = isBytes && done !== undefined && total ? formatShare(done, total) : undefined;
  return [time, bytes ?? (!job.canPause && t('Leave it plugged in.'))].flatMap((text) => text || []);
}

/** When the next phone and the last one will be done. The last is told only where every job's end is known. */
export function Forecast({ phones }: { phones: readonly PhoneCard[] }): ReactNode {
  const times = endsOf(
    phones.flatMap((card) => {
      const job = runningJob(card);
      return job ? { job, passes: passesOf(card), bytes: offerOf(card)?.size } : [];
    }),
  );
  const known = times.filter((seconds) => seconds !== null);
  if (known.length === 0) return null;
  const hasLast = known.length > 1 && known.length === times.length;
  return (
    <p className="forecast">
      {sentences(
        t('The next phone will be done in about {time}.', { time: formatRoughly(Math.min(...known)) }),
        hasLast &&
          t('The last one will be done in about {time}.', { time: formatRoughly(Math.max(...known)) }),
      )}
    </p>
  );
}
