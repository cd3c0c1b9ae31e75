import { Stethoscope } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Checklist } from '../parts/Checklist.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { Screen } from '../parts/layout.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { DOWNLOADS, PHONES, RECORDS } from './groups.ts';
import { Hooks } from './Hooks.tsx';
import { LanguagePanel } from './LanguagePanel.tsx';
import { Overrides } from './Overrides.tsx';
import { Servers } from './Servers.tsx';
import { SettingGroup } from './SettingGroup.tsx';
import { useStored } from './stored.ts';

export function SettingsScreen(): ReactNode {
  const [examining, setExamining] = useState(false);
  const scope = useLive('practice')
    ? t('Changes last only until you leave practice.')
    : t('Changes are saved at once. The command line uses them too.');
  return (
    <Screen
      title={t('Settings')}
      about={`Slipway ${useLive('version')} · ${useLive('name')} · ${scope}`}
      actions={
        <button onClick={() => setExamining(true)}>
          <Stethoscope /> {t('Check this computer')}
        </button>
      }
    >
      <Answer query={useStored()}>
        {({ settings, profiles, overrides, hooks, mayChangeHooks, givenServer }) => (
          <div className="halves" data-settings>
            <div className="stack">
              <Servers profiles={profiles} givenServer={givenServer} />
              <SettingGroup group={DOWNLOADS} settings={settings} />
              <Overrides overrides={overrides} />
            </div>
            <div className="stack">
              <LanguagePanel />
              <SettingGroup group={RECORDS} settings={settings} />
              <SettingGroup group={PHONES} settings={settings} />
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
    <Dialog wide title={t('This computer')} onClose={onClose}>
      <Answer query={useQuery('GET /doctor', {})} waiting={t('Checking adb, the disk and the server…')}>
        {(checks) => <Checklist checks={checks} />}
      </Answer>
    </Dialog>
  );
}
