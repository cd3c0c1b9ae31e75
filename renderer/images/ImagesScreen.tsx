import { CloudDownload, FolderSync } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Screen } from '../parts/layout.tsx';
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
        <FolderSync /> {t('Copy for offline use')}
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
      <Transfers />
      <CachePanel />
      {opened === 'fetch' && <FetchDialog onClose={close} />}
      {opened === 'mirror' && <MirrorDialog onClose={close} />}
    </Screen>
  );
}
