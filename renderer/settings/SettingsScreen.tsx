import { Stethoscope } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Answer } from '../parts/Answer.tsx';
import { Checklist } from '../parts/Checklist.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { Screen } from '../parts/layout.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { Hooks } from './Hooks.tsx';
import { Overrides } from './Overrides.tsx';
import { Servers } from './Servers.tsx';
import { SettingGroup } from './SettingGroup.tsx';
import { useStored } from './stored.ts';

export function SettingsScreen(): ReactNode {
  const [examining, setExamining] = useState(false);
  const scope = useLive('practice')
    ? 'These last only as long as this practice.'
    : 'The command line shares these.';
  return (
    <Screen
      title="Settings"
      about={`Slipway ${useLive('version')} on ${useLive('name')}. ${scope}`}
      actions={
        <button onClick={() => setExamining(true)}>
          <Stethoscope /> Check this computer
        </button>
      }
    >
      <Answer query={useStored()}>
        {({ settings, profiles, overrides, hooks, mayChangeHooks }) => (
          <div className="halves">
            <div className="stack">
              <Servers profiles={profiles} />
              <SettingGroup title="Downloading" settings={settings} />
              <Overrides overrides={overrides} />
            </div>
            <div className="stack">
              <SettingGroup title="Records" settings={settings} />
              <SettingGroup title="Phones" settings={settings} />
              <Hooks hooks={hooks} mayChangeHooks={mayChangeHooks} />
            </div>
          </div>
        )}
      </Answer>
      {examining && <Examination onClose={() => setExamining(false)} />}
    </Screen>
  );
}

function Examination({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog wide title="This computer" onClose={onClose}>
      <Answer query={useQuery('GET /doctor', {})} waiting="Checking adb, the disk and the server…">
        {(checks) => <Checklist checks={checks} />}
      </Answer>
    </Dialog>
  );
}
