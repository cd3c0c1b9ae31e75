import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { MARK_WORDS, MARKS } from '../../core/words/history.ts';
import { OutageNote } from '../floor/notes.tsx';
import { StationFilter } from '../floor/StationFilter.tsx';
import { language, t, translated } from '../i18n.ts';
import { Screen } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { save } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { Batches } from './Batches.tsx';
import { Changes } from './Changes.tsx';
import { type Choices, markNamed, periodOf, useChoices, VIEWS } from './choices.ts';
import { Jobs } from './Jobs.tsx';

const VIEW_NAMES = { jobs: t('Jobs'), batches: t('Batches'), changes: t('Changes') };

interface ChoiceProps {
  readonly choices: Choices;
  readonly change: (part: Choices) => void;
}

export function HistoryScreen({ scanned }: { scanned?: string }): ReactNode {
  const [choices, setChoices] = useChoices(scanned);
  const { view = 'jobs', search, result, batch, station } = choices;
  const batches = useQuery('GET /batches', { station }, useLive('revision'));
  const change = (part: Choices): void => setChoices({ ...choices, ...part });
  const filters = { search, result, batch, station, ...periodOf(choices) };
  const actions =
    view === 'jobs' &&
    (['xlsx', 'csv', 'json'] as const).map((format) => (
      <button
        key={format}
        onClick={() => attempt(save('GET /history/export', { ...filters, language, format }))}
      >
        <Download /> {t('Export {format}', { format: format.toUpperCase() })}
      </button>
    ));
  return (
    <Screen
      title={t('History')}
      about={t('Every job that was run. An export has all jobs that match the search.')}
      actions={actions}
    >
      <OutageNote />
      <div className="row">
        <div className="segments" role="group" aria-label={t('Show')}>
          {VIEWS.map((name) => (
            <button key={name} aria-pressed={name === view} onClick={() => change({ view: name })}>
              {VIEW_NAMES[name]}
            </button>
          ))}
        </div>
        <span className="grow" />
        {view !== 'batches' && <Days choices={choices} change={change} />}
        <StationFilter value={station} onChange={(station) => change({ station })} />
      </div>
      {view === 'jobs' && (
        <>
          <JobFilters choices={choices} change={change} batches={batches.data?.map(({ id }) => id) ?? []} />
          <Jobs filters={filters} />
        </>
      )}
      {view === 'batches' && <Batches query={batches} onChoose={(batch) => setChoices({ batch, station })} />}
      {view === 'changes' && <Changes query={{ station, ...periodOf(choices) }} />}
    </Screen>
  );
}

function Days({ choices, change }: ChoiceProps): ReactNode {
  return (['from', 'to'] as const).map((edge) => (
    <label key={edge} className="row muted">
      {edge === 'from' ? t('First day') : t('Last day')}
      <input
        type="date"
        value={choices[edge] ?? ''}
        onChange={({ target }) => change({ [edge]: target.value || undefined })}
      />
    </label>
  ));
}

function JobFilters({ choices, change, batches }: ChoiceProps & { batches: readonly string[] }): ReactNode {
  return (
    <div className="row">
      <input
        type="search"
        className="grow"
        aria-label={t('Search')}
        placeholder={t('Search by serial, IMEI, ticket, model, slot, operator, result or error')}
        maxLength={200}
        value={choices.search ?? ''}
        onChange={({ target }) => change({ search: target.value || undefined })}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.select()}
      />
      <select
        aria-label={t('Result')}
        value={choices.result ?? ''}
        onChange={({ target }) => change({ result: markNamed(target.value) })}
      >
        <option value="">{t('Any result')}</option>
        {MARKS.map((mark) => (
          <option key={mark} value={mark}>
            {translated(MARK_WORDS[mark])}
          </option>
        ))}
      </select>
      <select
        aria-label={t('Batch')}
        value={choices.batch ?? ''}
        onChange={({ target }) => change({ batch: target.value || undefined })}
      >
        <option value="">{t('Any batch')}</option>
        {[...new Set([choices.batch ?? [], ...batches].flat())]
          .sort()
          .reverse()
          .map((id) => (
            <option key={id}>{id}</option>
          ))}
      </select>
    </div>
  );
}
