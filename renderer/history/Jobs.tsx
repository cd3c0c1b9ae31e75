import { History, Info, SearchX } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { JobSearch } from '../../core/reports/search-jobs.ts';
import { failedHookWords, fieldLabel, MARK_WORDS, marksOf } from '../../core/words/history.ts';
import { language, t, translated } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Table } from '../parts/Table.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { statusOfRecord } from '../results.ts';
import { describeChange, versionAfter, versionBefore } from '../versions.ts';
import { describeOrder, formatSeconds, formatTime } from '../wording.ts';
import { RecordDialog } from './RecordDialog.tsx';

type Filters = Pick<JobSearch, 'search' | 'result' | 'batch' | 'station' | 'since' | 'until'>;

const PAGE = 50;
const MAX_FIELDS = 2;

const COLUMNS: Record<string, (record: JobRecord) => ReactNode> = {
  [t('Result')]: (record) => {
    const status = statusOfRecord(record);
    return (
      <>
        <Verdict {...status} />
        {status.look === 'failed' && <small>{translated(record.error?.title ?? '')}</small>}
        {[
          ...marksOf(record)
            .slice(1)
            .map((mark) => MARK_WORDS[mark]),
          ...failedHookWords(record),
        ].map((note, at) => (
          <small key={at}>{translated(note)}</small>
        ))}
      </>
    );
  },
  [t('Phone')]: ({ serial, fields = {} }) => (
    <>
      <strong className="unbroken">{serial}</strong>
      {Object.entries(fields)
        .slice(0, MAX_FIELDS)
        .map(([name, value]) => (
          <small key={name}>{`${fieldLabel(name)}: ${value}`}</small>
        ))}
    </>
  ),
  [t('Model')]: ({ model, modelName }) => (
    <>
      {modelName ?? model}
      {modelName && <small>{model}</small>}
    </>
  ),
  [t('Slot')]: ({ slot, port }) => <span className="unbroken">{slot ?? port}</span>,
  [t('Task')]: ({ order }) => describeOrder(order),
  [t('Version')]: (record) =>
    describeChange(versionBefore(record), versionAfter(record))
      .split(' ')
      .map((word, at) => (
        <Fragment key={at}>
          <span className="unbroken">{word}</span>{' '}
        </Fragment>
      )),
  [t('Start time')]: ({ startedAt }) => formatTime(startedAt),
  [t('Duration')]: ({ seconds }) => seconds !== null && formatSeconds(seconds),
};

/** A page at a time, so that it is as quick with any length of history. */
export function Jobs({ filters }: { filters: Filters }): ReactNode {
  const asked = JSON.stringify(filters);
  const [paging, setPaging] = useState({ asked, starts: [] as number[] });
  const [opened, setOpened] = useState<JobRecord>();
  const starts = paging.asked === asked ? paging.starts : [];
  // One more than is shown tells whether there is another page.
  const jobs = useQuery(
    'GET /history',
    { ...filters, language, before: starts.at(-1), limit: PAGE + 1 },
    useLive('revision'),
  );
  const next = jobs.data?.[PAGE] && jobs.data[PAGE - 1]?.id;
  const station = useLive('ledger') && { [t('Station')]: (record: JobRecord) => record.station };
  const turnTo = (starts: number[]): void => setPaging({ asked, starts });
  const details = (record: JobRecord): ReactNode => (
    <IconButton
      icon={Info}
      label={t('Details of job {id}', { id: String(record.id) })}
      onClick={() => setOpened(record)}
    />
  );
  return (
    <>
      <Answer query={jobs}>
        {(records) =>
          records.length === 0 ? (
            <NoJobs filters={filters} />
          ) : (
            <div key={starts.length} className="sheet">
              <Table
                label={t('Jobs')}
                rows={records.slice(0, PAGE)}
                keyOf={({ id }) => id}
                columns={{ ...COLUMNS, ...station, actions: details }}
              />
            </div>
          )
        }
      </Answer>
      {(next ?? starts.length > 0) && (
        <div className="row">
          <span className="grow muted">{t('Page {page}', { page: starts.length + 1 })}</span>
          <button disabled={starts.length === 0} onClick={() => turnTo(starts.slice(0, -1))}>
            {t('Newer')}
          </button>
          <button
            disabled={!next}
            onClick={() => next && starts.at(-1) !== next && turnTo([...starts, next])}
          >
            {t('Older')}
          </button>
        </div>
      )}
      {opened && <RecordDialog opened={opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}

function NoJobs({ filters }: { filters: Filters }): ReactNode {
  if (Object.values(filters).some(Boolean)) return <Empty icon={SearchX} title={t('No job matches')} />;
  return (
    <Empty icon={History} title={t('No jobs yet')}>
      <p>{t('Each update and wipe is listed here, with its result and its log.')}</p>
    </Empty>
  );
}
