import { type ReactNode, useState } from 'react';
import type { Order, ProvisionOrder } from '../../core/order/order.ts';
import { PathField } from '../files/PathField.tsx';
import { t } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';

type SetupChoice = Pick<ProvisionOrder, 'developerMode' | 'sshKeys' | 'wifi' | 'skipWizard'>;

interface Props {
  readonly order: Order;
  readonly onChange: (part: SetupChoice) => void;
}

/** What lets a phone be used with nobody at its screen. */
export function SetupOptions({ order, onChange }: Props): ReactNode {
  return (
    <>
      <Tick
        label={t('Turn on developer mode')}
        hint={t(
          'adb then stays on at every start, whatever Settings says, until you turn it off here or wipe the phone.',
        )}
        value={order.developerMode}
        onChange={(developerMode) => onChange({ developerMode })}
      />
      <Tick
        label={t('Skip the setup wizard')}
        value={order.skipWizard}
        onChange={(skipWizard) => onChange({ skipWizard })}
      />
      <FirstFile
        label={t('SSH public key')}
        hint={t('Optional. Its name usually ends in .pub.')}
        paths={order.sshKeys}
        onChange={(sshKeys) => onChange({ sshKeys })}
      />
      <FirstFile
        label={t('Wi-Fi network')}
        hint={t('Optional. A NetworkManager connection file.')}
        paths={order.wifi}
        onChange={(wifi) => onChange({ wifi })}
      />
    </>
  );
}

interface FileProps {
  readonly label: string;
  readonly hint: string;
  readonly paths: readonly string[] | undefined;
  readonly onChange: (paths: string[] | undefined) => void;
}

/** The station reads the file as soon as the order names it, so a path counts only once it is complete. */
function FirstFile({ label, hint, paths = [], onChange }: FileProps): ReactNode {
  const [first = '', ...others] = paths;
  const [typed, setTyped] = useState(first);
  const choose = (path: string): void => {
    const all = [path.trim(), ...others].filter(Boolean);
    if (path.trim() !== first) onChange(all.length > 0 ? all : undefined);
  };
  return (
    <PathField
      kind="file"
      label={label}
      hint={hint}
      value={typed}
      onChange={setTyped}
      onPick={choose}
      onBlur={() => choose(typed)}
    />
  );
}
