import { CloudDownload, FolderSync } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';
import { Screen } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { CachePanel } from './CachePanel.tsx';
import { FetchDialog } from './FetchDialog.tsx';
import { MirrorDialog } from './MirrorDialog.tsx';
import { Transfers } from './Transfers.tsx';

export function ImagesScreen(): ReactNode {
  const [opened, setOpened] = useState<'fetch' | 'mirror'>();
  const close = (): void => setOpened(undefined);
  const actions = (
    <>
      <button onClick={() => setOpened('mirror')}>
        <FolderSync /> {t('Copy for another computer')}
      </button>
      <button className="primary" onClick={() => setOpened('fetch')}>
        <CloudDownload /> {t('Download an image')}
      </button>
    </>
  );
  return (
    <Screen
      title={t('Images')}
      about={t('Each image is downloaded once, and used for every phone that needs it.')}
      actions={actions}
    >
      <Tick
        role="switch"
        label={t('Work offline')}
        hint={t('Slipway then installs only what is on this computer, and does not look for newer versions.')}
        value={useLive('offline')}
        onChange={(on) => attempt(call('PUT /settings/{key}', { key: 'offline', value: on ? 'yes' : 'no' }))}
      />
      <Transfers />
      <CachePanel />
      {opened === 'fetch' && <FetchDialog onClose={close} />}
      {opened === 'mirror' && <MirrorDialog onClose={close} />}
    </Screen>
  );
}
