import type { ReactNode } from 'react';
import { ERRORS } from '../../core/errors.ts';
import type { BatchStats } from '../../core/ledger/ledger.ts';
import { STAGES } from '../../core/ledger/record.ts';
import { formatNumber, locale, t, translated } from '../i18n.ts';
import { formatSeconds, describeStage } from '../wording.ts';

/** As much as can be read at a glance. The report has all. */
const MAX_HOURS = 10;
const MAX_BARS = 6;

interface Bar {
  readonly label: string;
  readonly value: number;
}

export function BatchCharts({ of }: { of: BatchStats }): ReactNode {
  const { byHour, stageSeconds, failuresByCause, failuresBySlot } = of;
  const hasStations = new Set(failuresBySlot.map(({ station }) => station)).size > 1;
  return (
    <div className="charts">
      <Hours hours={byHour.slice(-MAX_HOURS)} />
      <Bars
        title={t('Time in each stage')}
        none={t('No phone has been changed yet.')}
        format={formatSeconds}
        bars={STAGES.flatMap((stage) => {
          const value = stageSeconds[stage];
          return value === undefined ? [] : { label: describeStage(stage), value };
        })}
      />
      <Failures
        title={t('Failures by cause')}
        bars={failuresByCause.map(({ code, jobs }) => ({
          // A newer station on the same ledger may know more codes.
          label: code in ERRORS ? translated(ERRORS[code].title) : code,
          value: jobs,
        }))}
      />
      <Failures
        title={t('Failures by slot')}
        bars={failuresBySlot.map(({ station, slot, jobs }) => ({
          label: [hasStations && station, slot ?? t('Unknown')].filter(Boolean).join(' · '),
          value: jobs,
        }))}
      />
    </div>
  );
}

function Failures({ title, bars }: { title: string; bars: readonly Bar[] }): ReactNode {
  const rest = bars.slice(MAX_BARS).reduce((sum, { value }) => sum + value, 0);
  return (
    <Bars
      title={title}
      none={t('No job has failed.')}
      look="failed"
      bars={[...bars.slice(0, MAX_BARS), ...(rest > 0 ? [{ label: t('All others'), value: rest }] : [])]}
    />
  );
}

interface BarsProps {
  readonly title: string;
  readonly none: string;
  readonly look?: 'failed' | 'working';
  readonly format?: (value: number) => string;
  readonly bars: readonly Bar[];
}

function Bars({ title, none, look = 'working', format = formatNumber, bars }: BarsProps): ReactNode {
  const longest = Math.max(...bars.map(({ value }) => value)) || 1;
  return (
    <figure className="chart" aria-label={title} data-look={look}>
      <figcaption>{title}</figcaption>
      {bars.length === 0 ? (
        <p className="muted">{none}</p>
      ) : (
        <ul className="bars">
          {bars.map(({ label, value }, at) => (
            <li key={at}>
              <span className="label" title={label}>
                {label}
              </span>
              <span className="bar" style={{ width: `${(value / longest) * 100}%` }} />
              <span>{format(value)}</span>
            </li>
          ))}
        </ul>
      )}
    </figure>
  );
}

function Hours({ hours }: { hours: BatchStats['byHour'] }): ReactNode {
  const title = t('Jobs in each hour');
  const tallest = Math.max(...hours.map(({ passed, failed }) => passed + failed));
  const clock = new Intl.DateTimeFormat(locale, { timeStyle: 'short' });
  // Where the columns are narrow, only some have room for their time.
  const step = Math.ceil(hours.length / 3);
  return (
    <figure className="chart" aria-label={title}>
      <figcaption>{title}</figcaption>
      {hours.length === 0 ? (
        <p className="muted">{t('No phone is done yet.')}</p>
      ) : (
        <div className="columns">
          {hours.map(({ hour, passed, failed }, at) => {
            const time = clock.format(new Date(hour));
            const text = t('From {time}: {passed} passed, {failed} failed', { time, passed, failed });
            const heightOf = (jobs: number): string => `${(jobs / tallest) * 5.5}rem`;
            return (
              <div key={hour} role="img" aria-label={text} title={text}>
                {formatNumber(passed + failed)}
                <span data-look="failed" style={{ height: heightOf(failed) }} />
                <span data-look="done" style={{ height: heightOf(passed) }} />
                <small>{at % step === 0 && time}</small>
              </div>
            );
          })}
        </div>
      )}
    </figure>
  );
}
