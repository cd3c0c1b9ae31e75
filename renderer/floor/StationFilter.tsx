import { type ReactNode, useState } from 'react';
import type { BatchStats } from '../../core/ledger/ledger.ts';
import { t } from '../i18n.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { byNumber } from '../wording.ts';

interface Props {
  readonly value: string | undefined;
  readonly onChange: (station: string | undefined) => void;
}

/** Nothing, where no ledger is shared. This station is always on offer, since its jobs can be read in an outage too. */
export function StationFilter({ value, onChange }: Props): ReactNode {
  const [ledger, own] = [useLive('ledger'), useLive('name')];
  const stations = useQuery('GET /floor', ledger ? {} : undefined, useLive('revision'));
  const names = new Set([own, value ?? own, ...(stations.data?.map(({ name }) => name) ?? [])]);
  return (
    ledger && (
      <select
        aria-label={t('Station')}
        value={value ?? ''}
        onChange={({ target }) => onChange(target.value || undefined)}
      >
        <option value="">{t('All stations')}</option>
        {[...names].sort(byNumber).map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
    )
  );
}

/** A batch's figures, and the filter that narrows them to one station. They are absent while they cannot be read. */
export function useStationFigures(id: string, all: BatchStats): [BatchStats | undefined, ReactNode] {
  const [station, setStation] = useState<string>();
  const one = useQuery('GET /batches/{id}', station ? { id, station } : undefined, useLive('revision'));
  return [station ? one.data : all, <StationFilter value={station} onChange={setStation} />];
}
