import {
  Archive,
  Factory,
  FolderInput,
  HardDriveDownload,
  History,
  Network,
  Settings,
  Smartphone,
  WifiOff,
  X,
} from 'lucide-react';
import { type ReactNode, useEffect, useState, useSyncExternalStore } from 'react';
import icon from '../assets/icon.svg';
import { BackupsScreen } from './backups/BackupsScreen.tsx';
import { BenchScreen } from './bench/BenchScreen.tsx';
import { Fallback } from './Fallback.tsx';
import { FloorScreen } from './floor/FloorScreen.tsx';
import { HistoryScreen } from './history/HistoryScreen.tsx';
import { t } from './i18n.ts';
import { ImagesScreen } from './images/ImagesScreen.tsx';
import { LineScreen } from './line/LineScreen.tsx';
import { IconButton } from './parts/IconButton.tsx';
import { ProblemNote } from './parts/ProblemNote.tsx';
import { PracticeButton } from './practice/PracticeButton.tsx';
import { PracticeFrame } from './practice/PracticeFrame.tsx';
import { showPhone, useScanner } from './scanner.ts';
import { SettingsScreen } from './settings/SettingsScreen.tsx';
import { SideloadScreen } from './sideload/SideloadScreen.tsx';
import { notice } from './station/action.ts';
import { useCell } from './station/cell.ts';
import { stateNow, useLive } from './station/live.ts';

const SCREENS = [
  { hash: '#bench', name: t('Bench'), Icon: Smartphone, Screen: BenchScreen },
  { hash: '#line', name: t('Line'), Icon: Factory, Screen: LineScreen },
  { hash: '#floor', name: t('Floor'), Icon: Network, Screen: FloorScreen },
  { hash: '#images', name: t('Images'), Icon: HardDriveDownload, Screen: ImagesScreen },
  { hash: '#side-load', name: t('Side-load'), Icon: FolderInput, Screen: SideloadScreen },
  { hash: '#backups', name: t('Backups'), Icon: Archive, Screen: BackupsScreen },
  { hash: '#history', name: t('History'), Icon: History, Screen: HistoryScreen },
  { hash: '#settings', name: t('Settings'), Icon: Settings, Screen: SettingsScreen },
] as const;

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

export function Shell({ offline }: { offline: boolean }): ReactNode {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const current = SCREENS.find((screen) => screen.hash === hash.split('?')[0]) ?? SCREENS[0];
  const isPractice = useLive('practice') !== null;
  const hasFloor = useLive('ledger') !== null;
  const scan = useScan(current.hash);
  useEffect(() => {
    document.title = [current.name, isPractice && t('Practice'), 'Slipway'].filter(Boolean).join(' · ');
  }, [current, isPractice]);
  return (
    <>
      {offline && (
        <p className="banner offline" role="alert">
          <WifiOff /> <strong>{t('Slipway does not answer.')}</strong>{' '}
          {t('What you see may be out of date. Trying again…')}
        </p>
      )}
      <div className="shell" inert={offline}>
        <nav aria-label={t('Screens')}>
          <img src={icon} alt="Slipway" width="44" height="44" />
          {SCREENS.filter(({ hash }) => hasFloor || hash !== '#floor').map(({ hash, name, Icon }) => (
            <a key={hash} href={hash} aria-current={hash === current.hash ? 'page' : undefined}>
              <Icon /> {name}
            </a>
          ))}
          {!isPractice && <PracticeButton>{t('Practice')}</PracticeButton>}
        </nav>
        {/* Keyed, so that no half-made choice carries over from practice to real phones. */}
        <PracticeFrame key={String(isPractice)}>
          <Fallback key={`${current.hash} ${scan?.at}`}>
            <current.Screen scanned={scan?.serial} />
          </Fallback>
        </PracticeFrame>
        <Notice />
      </div>
    </>
  );
}

/** A scanned serial leads to its phone on this screen or on the bench, and else to its history. */
function useScan(hash: string): { serial: string; at: number } | undefined {
  const [scan, setScan] = useState<{ serial: string; at: number; hash: string }>();
  useScanner((serial) => {
    if (showPhone(serial)) return;
    const hasCard = stateNow().phones.some((card) => card.serial.toLowerCase() === serial.toLowerCase());
    const next = hasCard && hash !== '#history' ? '#bench' : '#history';
    location.hash = next;
    setScan({ serial, at: Date.now(), hash: next });
  });
  if (scan && scan.hash !== location.hash.split('?')[0]) setScan(undefined);
  return scan;
}

function Notice(): ReactNode {
  const problem = useCell(notice);
  return (
    problem && (
      <div className="toast">
        <ProblemNote problem={problem}>
          <IconButton icon={X} label={t('Close the message')} onClick={() => notice.set(undefined)} />
        </ProblemNote>
      </div>
    )
  );
}
