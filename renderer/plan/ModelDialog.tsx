import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { Warning } from '../parts/ProblemNote.tsx';

interface Props {
  /** The phone's model, and the one whose images were chosen. */
  readonly own: string;
  readonly other: string;
  readonly onConfirm: () => void;
  readonly onClose: () => void;
}

export function ModelDialog({ own, other, onConfirm, onClose }: Props): ReactNode {
  const [understood, setUnderstood] = useState(false);
  return (
    <FormDialog
      title={t('These images are for another model')}
      verb={t('Continue')}
      isReady={understood}
      onSubmit={() => Promise.try(onConfirm)}
      onClose={onClose}
    >
      <Warning>
        {t('This phone is a {own}, but the images are for {other}. The phone may not start with them.', {
          own,
          other,
        })}
      </Warning>
      <Tick
        label={t('Install the images for {other} on this phone', { other })}
        data-focus
        value={understood}
        onChange={setUnderstood}
      />
    </FormDialog>
  );
}
