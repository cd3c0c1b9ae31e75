import { type ReactNode, useState } from 'react';
import type { JobRecord } from '../../core/ledger/record.ts';
import { wipes } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { TextField, Tick } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { call } from '../station/api.ts';
import { nameOf } from '../wording.ts';

interface Props {
  /** The phone, as a request names it. */
  readonly id: string;
  readonly record: JobRecord;
  readonly onClose: () => void;
}

/** For a job whose end Slipway did not see: a person's word takes the place of the phone's. */
export function VouchDialog({ id, record, onClose }: Props): ReactNode {
  const [by, setBy] = useState(record.operator ?? '');
  const [looked, setLooked] = useState(false);
  return (
    <FormDialog
      title={t('Confirm the result of {name}', { name: nameOf(record) })}
      verb={t('Confirm')}
      isReady={looked}
      onSubmit={() => call('POST /jobs/confirm', { serial: id, by })}
      onClose={onClose}
    >
      <p>
        {t(
          "Slipway did not see the end of this job. Look at the phone's screen. If it does not start, cancel here and retry the job.",
        )}
      </p>
      <Tick
        label={
          wipes(record.order)
            ? t('The phone has started and shows the welcome screen of a new phone')
            : t('The phone has started and shows the new version in Settings, About')
        }
        data-focus
        value={looked}
        onChange={setLooked}
      />
      <TextField
        label={t('Your name')}
        hint={t('The history will say that you confirmed it.')}
        required
        maxLength={200}
        value={by}
        onChange={setBy}
      />
    </FormDialog>
  );
}
