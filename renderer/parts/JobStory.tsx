import { Download } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { TimelineEntry } from '../../core/job/progress.ts';
import { FLAGS } from '../../core/order/flags.ts';
import { warningsOf } from '../../core/text/worded.ts';
import { FLAG_NAMES } from '../../core/words/order.ts';
import { t, translated } from '../i18n.ts';
import { useAction } from '../station/action.ts';
import { save } from '../station/api.ts';
import type { Status } from '../status.ts';
import { describeVersion, type Version, versionAfter, versionBefore } from '../versions.ts';
import {
  describeOrder,
  describeStage,
  formatBytes,
  formatFingerprint,
  formatSeconds,
  formatTime,
} from '../wording.ts';
import { Facts, Part } from './layout.tsx';
import { ProblemNote, Warning } from './ProblemNote.tsx';
import { Verdict } from './Verdict.tsx';

export function Outcome({ look, word, detail, cause, effects, advice }: Status): ReactNode {
  return (
    <div className="outcome" data-look={look}>
      <Verdict look={look} word={word} />
      <div>
        {detail && <p>{detail}</p>}
        {cause && cause !== detail && <p>{cause}</p>}
        <p>
          {effects} <strong>{advice}</strong>
        </p>
      </div>
    </div>
  );
}

const FLAG_STATES = {
  set: t('Set'),
  lost: t('Lost: this phone does not keep it'),
  unknown: t('Not confirmed'),
};

function withNumber(version: Version | undefined): string | undefined {
  return (
    version &&
    describeVersion(version) + (version.name ? ` (${describeVersion({ build: version.build })})` : '')
  );
}

interface Props {
  readonly record: JobRecord;
  readonly timeline: readonly Pick<TimelineEntry, 'stage' | 'seconds'>[];
  readonly log: string;
}

/** A job, live or from the history: what it was, how long each stage took, and what recovery said. */
export function JobStory({ record, timeline, log }: Props): ReactNode {
  const longest = Math.max(1, ...timeline.map(({ seconds }) => seconds ?? 0));
  return (
    <>
      {warningsOf(record).map((warning, at) => (
        <Warning key={at}>{translated(warning)}</Warning>
      ))}
      <div className="halves">
        <Part title={t('Job {id}', { id: String(record.id) })}>
          <Facts
            of={{
              [t('Task')]: describeOrder(record.order),
              [t('Start time')]: formatTime(record.startedAt),
              [t('Duration')]: record.seconds !== null && formatSeconds(record.seconds),
              [t('Version before')]: withNumber(versionBefore(record)),
              [t('Version after')]: withNumber(versionAfter(record)),
              ...Object.fromEntries(
                FLAGS.map((flag) => {
                  const state = record.flags?.[flag];
                  return [translated(FLAG_NAMES[flag]), state && FLAG_STATES[state]];
                }),
              ),
              [t('Server')]: record.server,
              [t('Batch')]: record.batch,
              [t('Station')]: record.station,
              [t('Operator')]: record.operator,
              [t('Error code')]: record.error?.code,
            }}
          />
        </Part>
        <Part title={t('Timeline')}>
          <ol className="timeline">
            {timeline.map(({ stage, seconds }, at) => (
              <li key={at}>
                {describeStage(stage, record.order)}
                <span className="span" style={{ width: `${((seconds ?? 0) / longest) * 100}%` }} />
                <span className="muted">{seconds === null ? t('now') : formatSeconds(seconds)}</span>
              </li>
            ))}
          </ol>
        </Part>
      </div>
      <Part title={t('Recovery log')}>
        {log ? <Log text={log} /> : <p className="muted">{t('Recovery has written no log.')}</p>}
      </Part>
      {record.files.length > 0 && (
        <details>
          <summary>{t('Files and signatures')}</summary>
          {record.files.map(({ name, size, checksum, signer }, at) => (
            <Facts
              key={at}
              of={{
                [t('File')]: `${name}, ${formatBytes(size)}`,
                [t('Checksum')]: <code>{checksum}</code>,
                [t('Signed by')]: signer ? <code>{formatFingerprint(signer)}</code> : t('Nobody'),
              }}
            />
          ))}
        </details>
      )}
    </>
  );
}

/** It follows its end, unless the reader has scrolled back. */
function Log({ text }: { text: string }): ReactNode {
  const ref = useRef<HTMLPreElement>(null);
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current) ref.current?.scrollTo(0, ref.current.scrollHeight);
  }, [text]);
  return (
    <pre
      ref={ref}
      className="log"
      role="log"
      aria-label={t('Recovery log')}
      tabIndex={0}
      onScroll={({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) =>
        (following.current = scrollTop + clientHeight >= scrollHeight - 8)
      }
    >
      {text}
    </pre>
  );
}

export function SupportBundle({ serial }: { serial: string }): ReactNode {
  const { problem, run } = useAction();
  return (
    <>
      <ProblemNote problem={problem} />
      <button onClick={() => run(() => save('GET /phones/{serial}/support-bundle', { serial }))}>
        <Download /> {t('Save a support bundle')}
      </button>
    </>
  );
}
