import { Network } from 'lucide-react';
import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Screen } from '../parts/layout.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { byNumber } from '../wording.ts';
import { OutageNote } from './notes.tsx';
import { StationPanel } from './StationPanel.tsx';

const LOOK_AGAIN = { everyMs: 2000 };

export function FloorScreen(): ReactNode {
  const [ledger, own] = [useLive('ledger'), useLive('name')];
  const stations = useQuery('GET /floor', {}, LOOK_AGAIN);
  return (
    <Screen
      title={t('Floor')}
      about={t('Every station that shares the ledger, with its jobs of the last 24 hours.')}
    >
      <OutageNote />
      {ledger ? (
        <Answer query={stations}>
          {(all) => (
            <div className="floor">
              {all
                .toSorted((a, b) => byNumber(a.name, b.name))
                .map((station) => (
                  <StationPanel key={station.name} station={station} isOwn={station.name === own} />
                ))}
            </div>
          )}
        </Answer>
      ) : (
        <Empty icon={Network} title={t('This station shares no ledger')}>
          <a href="#settings">{t('Settings')}</a>
        </Empty>
      )}
    </Screen>
  );
}
