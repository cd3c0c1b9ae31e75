import type { ReactNode } from 'react';
import type { ChangeQuery } from '../../core/ledger/query.ts';
import type { Change } from '../../core/store/change-log.ts';
import { changeWords, NO_LOGIN } from '../../core/words/history.ts';
import { t, translated } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Table } from '../parts/Table.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { formatTime } from '../wording.ts';

const MAX_SHOWN = 500;

export function Changes({ query }: { query: ChangeQuery }): ReactNode {
  const changes = useQuery('GET /changes', { ...query, limit: MAX_SHOWN }, useLive('revision'));
  const station = useLive('ledger') && { [t('Station')]: (change: Change) => change.station };
  return (
    <>
      <p className="muted">{translated(NO_LOGIN)}</p>
      <Answer query={changes}>
        {(rows) => (
          <div className="sheet">
            <Table
              label={t('Changes')}
              none={t('No change matches.')}
              rows={rows}
              keyOf={({ key }) => key}
              columns={{
                [t('Time')]: ({ at }) => <span className="unbroken">{formatTime(at)}</span>,
                [t('Operator')]: ({ by }) => by,
                ...station,
                [t('Change')]: (change) => translated(changeWords(change)),
                [t('Before')]: ({ before }) => before,
                [t('After')]: ({ after }) => after,
              }}
            />
          </div>
        )}
      </Answer>
      {changes.data?.length === MAX_SHOWN && (
        <p className="muted">
          {t('These are the newest {count}. To see older ones, choose the days.', { count: MAX_SHOWN })}
        </p>
      )}
    </>
  );
}
