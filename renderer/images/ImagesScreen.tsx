import { CloudDownload, FolderSync } from 'lucide-react';
import { type ReactNode, useState } from 'react';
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
        <FolderSync /> Mirror to a folder
      </button>
      <button className="primary" onClick={() => setOpened('fetch')}>
        <CloudDownload /> Fetch ahead
      </button>
    </>
  );
  return (
    <Screen title="Images" about="One download serves every phone that needs it." actions={actions}>
      <Transfers />
      <CachePanel />
      {opened === 'fetch' && <FetchDialog onClose={close} />}
      {opened === 'mirror' && <MirrorDialog onClose={close} />}
    </Screen>
  );
}
