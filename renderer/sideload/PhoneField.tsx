import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { SelectField } from '../parts/fields.tsx';
import { nameOf } from '../wording.ts';

interface Props {
  readonly label: string;
  readonly phones: readonly PhoneCard[];
  readonly value: PhoneCard | undefined;
  /** What it says with no phone to choose. */
  readonly none?: string;
  readonly onChange: (id: string) => void;
}

/** It chooses no phone by itself: a port's files fit one model, and the person knows which. */
export function PhoneField({
  label,
  phones,
  value,
  none = t('No free phone is plugged in'),
  onChange,
}: Props): ReactNode {
  return (
    <SelectField label={label} disabled={phones.length === 0} value={value?.id ?? ''} onChange={onChange}>
      <option value="">{phones.length === 0 ? none : t('Choose a phone')}</option>
      {phones.map((card) => (
        <option key={card.id} value={card.id}>
          {nameOf(card)} · {describeModel(card) || t('Unknown model')}
        </option>
      ))}
    </SelectField>
  );
}
