import type { ReactNode } from 'react';
import type { InstallPreview, OptionView } from '../../core/install/preview.ts';
import type { InstallOrder } from '../../core/order/order.ts';
import { PathField } from '../files/PathField.tsx';
import { t, translated } from '../i18n.ts';
import { Options, SelectField, TextField, Tick } from '../parts/fields.tsx';
import { WipeOptions, WITHOUT_WIPE } from '../plan/options.tsx';
import { SetupOptions } from '../plan/SetupOptions.tsx';
import { WebLink } from './RecipeNotes.tsx';

interface Props {
  readonly order: InstallOrder;
  /** Missing until the recipe has been read once. */
  readonly preview: InstallPreview | undefined;
  readonly onChange: (part: Partial<InstallOrder>) => void;
  /** The paths of the files that a person has downloaded, by the recipe's name for each. */
  readonly paths: Readonly<Record<string, string>>;
  readonly onPath: (name: string, path: string) => void;
}

/** What the recipe lets a person choose, and what it asks a person to bring. */
export function InstallChoices({ order, preview, onChange, paths, onPath }: Props): ReactNode {
  const { options = [], unlock } = preview ?? {};
  const wipe = order.wipe ?? true;
  const withoutWipe = { ...WITHOUT_WIPE, wipe: false, unlock: undefined, unlockCode: undefined };
  return (
    <>
      {missingFiles(preview).map(({ name, url }) => (
        <div key={name} className="stack tight">
          <p>
            {t('Download {name} in your browser:', { name })} <WebLink url={url} />
          </p>
          <PathField
            kind="file"
            label={t('The downloaded file')}
            hint={t('Choose it as you got it. Slipway checks it before it changes the phone.')}
            value={paths[name] ?? ''}
            onChange={(path) => onPath(name, path)}
          />
        </div>
      ))}
      <Tick
        label={t("Wipe the phone's data")}
        hint={
          order.os
            ? t("Android does not start on Ubuntu Touch's data.")
            : t("Ubuntu Touch usually does not start on Android's data.")
        }
        value={wipe}
        onChange={(on) => onChange(on ? { wipe: undefined } : withoutWipe)}
      />
      {!order.os && <WipeOptions order={order} onChange={onChange} />}
      {!order.os && (
        <details>
          <summary>{t('Set up for remote use')}</summary>
          <SetupOptions order={order} onChange={onChange} />
        </details>
      )}
      {unlock && wipe && (
        <Tick
          label={t('Unlock the bootloader')}
          hint={t("Only if it is locked. First turn on OEM unlocking in Android's developer options.")}
          value={order.unlock}
          onChange={(on) => onChange({ unlock: on })}
        />
      )}
      {unlock?.codeUrl && order.unlock && (
        <div className="stack tight">
          <TextField
            label={t('Unlock code')}
            value={order.unlockCode ?? ''}
            onChange={(code) => onChange({ unlockCode: code.trim() || undefined })}
          />
          <p>
            {t("The phone's maker gives the code:")} <WebLink url={unlock.codeUrl} />
          </p>
        </div>
      )}
      {options.map((option) => (
        <RecipeOption
          key={option.name}
          option={option}
          value={order.options?.[option.name] ?? option.value ?? ''}
          onChange={(value) => onChange({ options: { ...order.options, [option.name]: value } })}
        />
      ))}
      <Tick
        label={t('Ignore a low battery')}
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => onChange({ ignoreBattery })}
      />
    </>
  );
}

export function missingFiles(preview: InstallPreview | undefined): InstallPreview['firmware'] {
  return preview?.firmware.filter(({ byHand, size }) => byHand && size === null) ?? [];
}

interface OptionProps {
  readonly option: OptionView;
  readonly value: string | number | boolean;
  readonly onChange: (value: string | boolean) => void;
}

function RecipeOption({ option: { label, hint, choices }, value, onChange }: OptionProps): ReactNode {
  const shared = { label: translated(label), hint: hint ?? undefined, onChange };
  if (choices) {
    return (
      <SelectField<string> {...shared} value={String(value)}>
        <Options of={Object.fromEntries(choices.map((choice) => [String(choice.value), choice.label]))} />
      </SelectField>
    );
  }
  return typeof value === 'boolean' ? (
    <Tick {...shared} value={value} />
  ) : (
    <TextField {...shared} value={String(value)} />
  );
}
