import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type Outcome, OUTCOMES } from '../../core/ledger/record.ts';
import { Options } from '../parts/fields.tsx';
import { Screen } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { save } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { Batches } from './Batches.tsx';
import { type Filters, Jobs } from './Jobs.tsx';

const OUTCOME_WORDS: Record<Outcome, string> = {
  updated: 'Updated',
  reset: 'Reset',
  'up-to-date': 'Up to date',
  staged: 'Staged',
  failed: 'Failed',
};

export function HistoryScreen(): ReactNode {
  const [view, setView] = useState<'Jobs' | 'Batches'>('Jobs');
  const [filters, setFilters] = useState<Filters>({});
  const batches = useQuery('GET /batches', {}, useLive('revision'));
  const change = (part: Filters): void => setFilters({ ...filters, ...part });
  const actions =
    view === 'Jobs' &&
    (['csv', 'json'] as const).map((format) => (
      <button key={format} onClick={() => attempt(save('GET /history/export', { ...filters, format }))}>
        <Download /> Export {format.toUpperCase()}
      </button>
    ));
  return (
    <Screen
      title="History"
      about="Every job that this station has run. An export holds all that match."
      actions={actions}
    >
      <div className="row">
        <div className="segments" role="group" aria-label="Show">
          {(['Jobs', 'Batches'] as const).map((name) => (
            <button key={name} aria-pressed={name === view} onClick={() => setView(name)}>
              {name}
            </button>
          ))}
        </div>
        {view === 'Jobs' && (
          <>
            <input
              type="search"
              className="grow"
              aria-label="Search"
              placeholder="Search by serial, model, slot, operator, build or error"
              maxLength={200}
              value={filters.search ?? ''}
              onChange={({ target }) => change({ search: target.value || undefined })}
            />
            <select
              aria-label="Outcome"
              value={filters.outcome ?? ''}
              onChange={({ target }) =>
                change({ outcome: OUTCOMES.find((outcome) => outcome === target.value) })
              }
            >
              <Options of={{ '': 'Any outcome', ...OUTCOME_WORDS }} />
            </select>
            <select
              aria-label="Batch"
              value={filters.batch ?? ''}
              onChange={({ target }) => change({ batch: target.value || undefined })}
            >
              <option value="">Any batch, or none</option>
              {batches.data?.map(({ id }) => (
                <option key={id}>{id}</option>
              ))}
            </select>
          </>
        )}
      </div>
      {view === 'Jobs' ? (
        <Jobs filters={filters} />
      ) : (
        <Batches
          query={batches}
          onChoose={(batch) => {
            setFilters({ batch });
            setView('Jobs');
          }}
        />
      )}
    </Screen>
  );
}
