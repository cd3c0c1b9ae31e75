import type { ReactNode } from 'react';
import type { SystemSummary } from '../../core/install/catalogue.ts';
import { UBUNTU_TOUCH } from '../../core/order/kinds.ts';
import { t } from '../i18n.ts';
import { SelectField } from '../parts/fields.tsx';

interface Props {
  readonly systems: readonly SystemSummary[];
  /** Undefined for Ubuntu Touch. */
  readonly value: string | undefined;
  readonly onChange: (os: string | undefined) => void;
}

/** Chooses among the systems of a model's recipe. One that Slipway cannot install is shown, but cannot be chosen. */
export function SystemField({ systems, value, onChange }: Props): ReactNode {
  if (systems.length === 0) return undefined;
  return (
    <SelectField label={t('System')} value={value ?? ''} onChange={(os) => onChange(os || undefined)}>
      <option value="">{UBUNTU_TOUCH}</option>
      {systems.map(({ name, supported }) => (
        <option key={name} value={name} disabled={!supported}>
          {supported ? name : t('{system} (Slipway cannot install it)', { system: name })}
        </option>
      ))}
    </SelectField>
  );
}
