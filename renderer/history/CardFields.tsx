import { ScanBarcode } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { fieldLabel } from '../../core/words/history.ts';
import { t } from '../i18n.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { Tick } from '../parts/fields.tsx';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { nameOf } from '../wording.ts';
import { CertificateButton } from './CertificateButton.tsx';
import { FieldsForm } from './FieldsForm.tsx';

/** A card's line for what is on record of its job: the fields, and the certificate once it has ended well. */
export function CardRecord({ card, onFields }: { card: PhoneCard; onFields: () => void }): ReactNode {
  const record = card.job?.record;
  const fields = Object.entries(card.nextFields ?? record?.fields ?? {});
  const text = fields.map(([name, value]) => `${fieldLabel(name)} ${value}`).join(' · ');
  return (
    <div className="card-record">
      <button className="quiet" title={text || undefined} onClick={onFields}>
        <ScanBarcode /> <span>{text || t('Add IMEI or ticket')}</span>
      </button>
      {record && !record.error && <CertificateButton record={record} className="quiet" />}
    </div>
  );
}

export function CardFieldsDialog({ opened, onClose }: { opened: PhoneCard; onClose: () => void }): ReactNode {
  const card = useLive('phones').find(({ id }) => id === opened.id) ?? opened;
  const [wantsNext, setWantsNext] = useState(opened.nextFields !== null);
  const record = card.job?.record;
  const canChoose = record !== undefined && record.outcome !== null && card.state !== 'absent';
  const job = canChoose && wantsNext ? undefined : record;
  return (
    <Dialog
      title={t('Fields of {name}', { name: nameOf(card) })}
      footer={<button onClick={onClose}>{t('Done')}</button>}
      onClose={onClose}
    >
      <p className="muted">
        {job
          ? t('They are kept with job {id}. History finds them, and its certificate shows them.', {
              id: String(job.id),
            })
          : t('They are kept with the next job of this phone, if it stays plugged in until then.')}
      </p>
      <FieldsForm
        isFocused
        fields={job ? job.fields : (card.nextFields ?? undefined)}
        onSet={(fields) =>
          job
            ? call('PUT /history/{id}/fields', { id: job.id, fields })
            : call('PUT /phones/{serial}/fields', { serial: card.id, fields })
        }
      />
      {canChoose && (
        <Tick label={t('For the next job of this phone')} value={wantsNext} onChange={setWantsNext} />
      )}
    </Dialog>
  );
}
