import type { ReactNode } from 'react';
import type { SettingView } from '../../core/config/settings.ts';
import { parseBytes } from '../../core/text/units.ts';
import { t } from '../i18n.ts';
import { Field, Options, SelectField, Tick } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { SavedInput } from '../parts/SavedInput.tsx';
import { typedNumber, typedPath, typedWholeNumber } from '../parts/typed.ts';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import type { Amount, Control, Group } from './groups.ts';
import type { Stored } from './stored.ts';

const MAX_TEXT = 4096;

const store = ({ key }: SettingView, value: string): Promise<void> =>
  call('PUT /settings/{key}', { key, value });

export function SettingGroup({ group, settings }: { group: Group } & Pick<Stored, 'settings'>): ReactNode {
  return (
    <Panel title={group.title}>
      <div className="settings stack">
        {Object.entries(group.controls).map(([key, control]) => {
          const setting = settings.find((setting) => setting.key === key);
          return setting && <Setting key={key} setting={setting} {...control} />;
        })}
      </div>
    </Panel>
  );
}

function Setting({
  setting,
  choices,
  amount,
  check,
  isPath,
  ...words
}: Control & { setting: SettingView }): ReactNode {
  const userFolder = useLive('userFolder');
  if (amount) return <AmountSetting setting={setting} {...words} {...amount} />;
  if (choices) {
    return (
      <SelectField {...words} value={setting.value} onChange={(value) => attempt(store(setting, value))}>
        {/* The command line may have set a value that is not among them. */}
        <Options of={{ ...choices, [setting.value]: choices[setting.value] ?? setting.value }} />
      </SelectField>
    );
  }
  return (
    <Field {...words}>
      {(link) => (
        <SavedInput
          {...link}
          maxLength={MAX_TEXT}
          value={setting.value}
          check={(text) => (text === setting.value ? undefined : check?.(text))}
          onSave={(text) => store(setting, (isPath ? typedPath(text, userFolder) : text).trim())}
        />
      )}
    </Field>
  );
}

type AmountProps = Pick<Control, 'label' | 'hint'> & Amount & { setting: SettingView };

const rounded = (amount: number): number => Number(amount.toPrecision(4));

function AmountSetting({ setting, label, hint, unit, scale, whenOn }: AmountProps): ReactNode {
  const toStored = (amount: number): number => Math.round(amount * (scale ?? 1));
  const { least = 0, most = Number.MAX_SAFE_INTEGER } = setting.range ?? {};
  // 0 is the switch's to set.
  const lowest = whenOn ? Math.max(least, 1) : least;
  const read = (text: string): number => toStored((scale ? typedNumber : typedWholeNumber)(text) ?? NaN);
  const check = (text: string): string | undefined => {
    if (read(text) >= lowest && read(text) <= most) return undefined;
    if (/\d[.,]\d{3}\b/.test(text) && Number.isNaN(read(text)))
      return t('Type the number with no mark between the thousands.');
    if (!setting.range) return t('Type a number above 0.');
    return scale
      ? t('Type a number above 0, up to {most}.', { most: most / scale })
      : t('Type a whole number from {least} to {most}.', { least: lowest, most });
  };
  const amount = (parseBytes(setting.value) ?? 0) / (scale ?? 1);
  const input = (link: object): ReactNode => (
    <SavedInput
      {...link}
      inputMode={scale ? 'decimal' : 'numeric'}
      unit={unit}
      value={String(scale ? rounded(amount) : amount)}
      check={check}
      onSave={(text) => store(setting, String(read(text)))}
    />
  );
  if (!whenOn)
    return (
      <Field label={label} hint={hint}>
        {input}
      </Field>
    );
  return (
    <div className="field">
      <Tick
        role="switch"
        label={label}
        hint={hint}
        value={amount > 0}
        onChange={(on) => attempt(store(setting, String(on ? toStored(whenOn) : 0)))}
      />
      {amount > 0 && input({ 'aria-label': `${label} (${unit})` })}
    </div>
  );
}
