import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';

export function FirmwareTick(props: { value: boolean; onChange: (on: boolean) => void }): ReactNode {
  return (
    <Tick
      label={t('Include the firmware for a first install')}
      hint={t('Phones that do not run Ubuntu Touch yet need it.')}
      {...props}
    />
  );
}
