import { Factory } from 'lucide-react';
import type { ReactNode } from 'react';
import type { OutputOf } from '../../service/http/routes.ts';
import { describeConflicts } from '../floor/notes.tsx';
import { formatNumber, t, tn } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Table } from '../parts/Table.tsx';
import type { Query } from '../station/query.ts';
import { describeOrder, formatPercent, formatTime } from '../wording.ts';
import { BatchActions } from './BatchActions.tsx';

const MAX_CONFLICTS = 5;

interface Props {
  readonly query: Query<OutputOf<'GET /batches'>>;
  readonly onChoose: (id: string) => void;
}

export function Batches({ query, onChoose }: Props): ReactNode {
  if (query.data?.length === 0) {
    return (
      <Empty icon={Factory} title={t('No batches yet')}>
        <p>
          {t('A batch begins when you start the line.')} <a href="#line">{t('Go to the line')}</a>
        </p>
      </Empty>
    );
  }
  return (
    <Answer query={query}>
      {(batches) => (
        <div className="sheet">
          <Table
            label={t('Batches')}
            rows={batches}
            keyOf={({ id }) => id}
            columns={{
              [t('Batch')]: ({ id }) => (
                <button className="link" title={t('Show its jobs')} onClick={() => onChoose(id)}>
                  {id}
                </button>
              ),
              [t('State')]: ({ endedAt }) =>
                endedAt ? (
                  <span title={formatTime(endedAt)}>{t('Ended')}</span>
                ) : (
                  <strong>{t('Still open')}</strong>
                ),
              [t('Task')]: ({ order }) => describeOrder(order),
              [t('Start time')]: ({ startedAt }) => formatTime(startedAt),
              [t('Passed')]: ({ passed }) => passed,
              [t('Failed')]: ({ failed, checks, jobsWithFailedHook }) => (
                <>
                  {failed}
                  {checks.failed > 0 && (
                    <small>{tn(checks.failed, '{count} failed check', '{count} failed checks')}</small>
                  )}
                  {jobsWithFailedHook > 0 && (
                    <small>
                      {tn(
                        jobsWithFailedHook,
                        '{count} job with a failed hook',
                        '{count} jobs with a failed hook',
                      )}
                    </small>
                  )}
                </>
              ),
              [t('First-pass yield')]: ({ firstPassYield }) =>
                firstPassYield !== null && formatPercent(firstPassYield * 100),
              [t('Phones an hour')]: ({ perHour }) => perHour !== null && formatNumber(perHour),
              ...(batches.some((batch) => describeConflicts(batch, batch).length > 0) && {
                [t('Conflicts')]: (batch: (typeof batches)[number]) =>
                  describeConflicts(batch, batch)
                    .slice(0, MAX_CONFLICTS)
                    .map((text) => <small key={text}>{text}</small>),
              }),
              actions: ({ id }) => (
                <div className="batch-actions">
                  <BatchActions id={id} />
                </div>
              ),
            }}
          />
        </div>
      )}
    </Answer>
  );
}
