import type { ReactNode } from 'react';
import type { SettingKey } from '../../core/config/settings.ts';
import { Field, Options } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { SavedInput } from '../parts/SavedInput.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { POLICY_WORDS } from '../wording.ts';
import type { Stored } from './stored.ts';

interface Wording {
  readonly label: string;
  readonly hint: string;
  readonly choices?: Readonly<Record<string, string>>;
}

const GROUPS = {
  Records: {
    operator: { label: 'Operator', hint: 'Kept with each job.' },
    station_name: { label: 'Station name', hint: "With none, the computer's name." },
  },
  Downloading: {
    auto_download: {
      label: 'Download automatically',
      hint: 'It never installs anything.',
      choices: { 0: 'Never', 1: 'When not metered', 2: 'Always' },
    },
    metered: {
      label: 'Metered connection',
      hint: 'Whether data costs money here.',
      choices: { auto: 'Ask the system', yes: 'Yes', no: 'No' },
    },
    min_battery: { label: 'Battery for a download', hint: 'The least percent, for automatic ones only.' },
    failures_before_warning: {
      label: 'Failures before a warning',
      hint: 'Automatic checks or downloads in a row.',
    },
    download_limit: { label: 'Speed limit', hint: 'Bytes a second, such as 5M. 0 for none.' },
    cache_limit: { label: 'Cache size', hint: 'Such as 20G. 0 for no limit.' },
  },
  Phones: {
    apply_min_battery: { label: 'Battery for an update', hint: 'The least percent, for a reset too.' },
    max_pushes: { label: 'Copies at once', hint: '0 for no limit.' },
    max_pushes_per_bus: { label: 'Copies on each USB bus', hint: '0 for no limit.' },
    boot_timeout: { label: 'Time to start', hint: 'Seconds to wait for a phone after recovery.' },
    policy: { label: 'Upgrade path', hint: 'Which to take, of several.', choices: POLICY_WORDS },
  },
} satisfies Record<string, Partial<Record<SettingKey, Wording>>>;

export function SettingGroup({
  title,
  settings,
}: { title: keyof typeof GROUPS } & Pick<Stored, 'settings'>): ReactNode {
  return (
    <Panel title={title}>
      <div className="settings stack">
        {Object.entries<Wording>(GROUPS[title]).map(([key, { label, hint, choices }]) => {
          const value = settings.find((setting) => setting.key === key)?.value ?? '';
          const store = (value: string): Promise<void> => call('PUT /settings/{key}', { key, value });
          return (
            <Field key={key} label={label} hint={hint}>
              {(link) =>
                choices ? (
                  <select {...link} value={value} onChange={({ target }) => attempt(store(target.value))}>
                    <Options of={choices} />
                  </select>
                ) : (
                  <SavedInput {...link} value={value} onSave={store} />
                )
              }
            </Field>
          );
        })}
      </div>
    </Panel>
  );
}
