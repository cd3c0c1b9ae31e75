import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type Outcome, OUTCOMES } from '../../core/ledger/record.ts';
import { OutageNote } from '../floor/notes.tsx';
import { StationFilter } from '../floor/StationFilter.tsx';
import { t } from '../i18n.ts';
import { Options } from '../parts/fields.tsx';
import { Screen } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { save } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { Batches } from './Batches.tsx';
import { type Filters, Jobs } from './Jobs.tsx';

const OUTCOME_WORDS: Record<Outcome, string> = {
  updated: t('Updated'),
  installed: t('Installed'),
  reset: t('Wiped'),
  flashed: t('Flashed'),
  'backed-up': t('Backed up'),
  restored: t('Restored'),
  provisioned: t('Set up'),
  'up-to-date': t('Up to date'),
  staged: t('Copied, not installed'),
  failed: t('Failed'),
};

const VIEWS = { jobs: t('Jobs'), batches: t('Batches') };

export function HistoryScreen({ scanned }: { scanned?: string }): ReactNode {
  const [view, setView] = useState<keyof typeof VIEWS>('jobs');
  const asked = new URLSearchParams(location.hash.split('?')[1]);
  const [filters, setFilters] = useState<Filters>({
    search: scanned ?? asked.get('search') ?? undefined,
    station: asked.get('station') ?? undefined,
  });
  const batches = useQuery('GET /batches', { station: filters.station }, useLive('revision'));
  const change = (part: Filters): void => setFilters({ ...filters, ...part });
  const actions =
    view === 'jobs' &&
    (['xlsx', 'csv', 'json'] as const).map((format) => (
      <button key={format} onClick={() => attempt(save('GET /history/export', { ...filters, format }))}>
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
          {(['jobs', 'batches'] as const).map((name) => (
            <button key={name} aria-pressed={name === view} onClick={() => setView(name)}>
              {VIEWS[name]}
            </button>
          ))}
        </div>
        {view === 'jobs' && (
          <>
            <input
              type="search"
              className="grow"
              aria-label={t('Search')}
              placeholder={t('Search by serial, model, slot, operator, build or error')}
              maxLength={200}
              value={filters.search ?? ''}
              onChange={({ target }) => change({ search: target.value || undefined })}
              onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.select()}
            />
            <select
              aria-label={t('Result')}
              value={filters.outcome ?? ''}
              onChange={({ target }) =>
                change({ outcome: OUTCOMES.find((outcome) => outcome === target.value) })
              }
            >
              <Options of={{ '': t('Any result'), ...OUTCOME_WORDS }} />
            </select>
            <select
              aria-label={t('Batch')}
              value={filters.batch ?? ''}
              onChange={({ target }) => change({ batch: target.value || undefined })}
            >
              <option value="">{t('Any batch')}</option>
              {batches.data?.map(({ id }) => (
                <option key={id}>{id}</option>
              ))}
            </select>
          </>
        )}
        <StationFilter value={filters.station} onChange={(station) => change({ station })} />
      </div>
      {view === 'jobs' ? (
        <Jobs filters={filters} />
      ) : (
        <Batches
          query={batches}
          onChoose={(batch) => {
            setFilters({ batch, station: filters.station });
            setView('jobs');
          }}
        />
      )}
    </Screen>
  );
}
