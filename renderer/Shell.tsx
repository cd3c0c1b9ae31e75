import {
  Factory,
  FolderInput,
  HardDriveDownload,
  History,
  Settings,
  Smartphone,
  WifiOff,
  X,
} from 'lucide-react';
import { type ReactNode, useEffect, useSyncExternalStore } from 'react';
import icon from '../assets/icon.svg';
import { BenchScreen } from './bench/BenchScreen.tsx';
import { Fallback } from './Fallback.tsx';
import { HistoryScreen } from './history/HistoryScreen.tsx';
import { ImagesScreen } from './images/ImagesScreen.tsx';
import { LineScreen } from './line/LineScreen.tsx';
import { IconButton } from './parts/IconButton.tsx';
import { ProblemNote } from './parts/ProblemNote.tsx';
import { PracticeButton } from './practice/PracticeButton.tsx';
import { PracticeFrame } from './practice/PracticeFrame.tsx';
import { SettingsScreen } from './settings/SettingsScreen.tsx';
import { SideloadScreen } from './sideload/SideloadScreen.tsx';
import { notice } from './station/action.ts';
import { useCell } from './station/cell.ts';
import { useLive } from './station/live.ts';

const SCREENS = [
  { hash: '#bench', name: 'Bench', Icon: Smartphone, Screen: BenchScreen },
  { hash: '#line', name: 'Line', Icon: Factory, Screen: LineScreen },
  { hash: '#images', name: 'Images', Icon: HardDriveDownload, Screen: ImagesScreen },
  { hash: '#side-load', name: 'Side-load', Icon: FolderInput, Screen: SideloadScreen },
  { hash: '#history', name: 'History', Icon: History, Screen: HistoryScreen },
  { hash: '#settings', name: 'Settings', Icon: Settings, Screen: SettingsScreen },
] as const;

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

export function Shell({ offline }: { offline: boolean }): ReactNode {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const current = SCREENS.find((screen) => screen.hash === hash) ?? SCREENS[0];
  const isPractice = useLive('practice') !== null;
  useEffect(() => {
    document.title = `${current.name}${isPractice ? ' (practice)' : ''} · Slipway`;
  }, [current, isPractice]);
  return (
    <>
      {offline && (
        <p className="banner offline" role="alert">
          <WifiOff /> <strong>The station does not answer.</strong> This is how things last stood. Trying
          again…
        </p>
      )}
      <div className="shell" inert={offline}>
        <nav aria-label="Screens">
          <img src={icon} alt="Slipway" width="44" height="44" />
          {SCREENS.map(({ hash, name, Icon }) => (
            <a key={hash} href={hash} aria-current={hash === current.hash ? 'page' : undefined}>
              <Icon /> {name}
            </a>
          ))}
          {!isPractice && <PracticeButton>Practice</PracticeButton>}
        </nav>
        {/* Keyed, so that no half-made choice carries over from practice to real phones. */}
        <PracticeFrame key={String(isPractice)}>
          <Fallback key={current.hash}>
            <current.Screen />
          </Fallback>
        </PracticeFrame>
        <Notice />
      </div>
    </>
  );
}

function Notice(): ReactNode {
  const problem = useCell(notice);
  return (
    problem && (
      <div className="toast">
        <ProblemNote problem={problem}>
          <IconButton icon={X} label="Close the message" onClick={() => notice.set(undefined)} />
        </ProblemNote>
      </div>
    )
  );
}
