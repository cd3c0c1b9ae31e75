import { type ReactNode, useId, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { RestoreOrder } from '../../core/order/order.ts';
import { PathField } from '../files/PathField.tsx';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { SelectField, TextField, Tick } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { useLive } from '../station/live.ts';
import { isFree } from '../status.ts';
import { nameOf } from '../wording.ts';

interface Props {
  readonly initial: RestoreOrder;
  /** The phone to offer first. */
  readonly serial?: string;
  readonly onClose: () => void;
}

/** First the backup and the phone are chosen. Then the usual question is asked for them. */
export function RestoreDialog({ initial, serial, onClose }: Props): ReactNode {
  const form = useId();
  const free = useLive('phones').filter(isFree);
  const [order, setOrder] = useState(initial);
  const [id, setId] = useState<string>();
  const [chosen, setChosen] = useState<PhoneCard>();
  if (chosen) return <RestoreConsent phone={chosen} initial={order} onClose={onClose} />;

  // Never another phone unless a person chose it.
  const own = free.filter((card) => card.serial === serial);
  const phone = id === undefined && own.length === 1 ? own[0] : free.find((card) => card.id === id);
  const mayHavePassphrase = initial.passphrase !== undefined || order.file.endsWith('.gpg');
  const footer = (
    <>
      <button onClick={onClose}>{t('Cancel')}</button>
      <button className="primary" form={form} disabled={!phone}>
        {t('Continue')}
      </button>
    </>
  );
  return (
    <Dialog title={t('Restore a backup')} footer={footer} onClose={onClose}>
      <Form id={form} onSubmit={() => setChosen(phone)}>
        <PathField
          kind="file"
          label={t('Backup')}
          required
          value={order.file}
          onChange={(file) => setOrder({ ...order, file })}
        />
        <SelectField
          label={t('Phone to restore it to')}
          hint={
            free.length === 0
              ? t('Plug in the phone, with developer mode on or in recovery mode.')
              : undefined
          }
          data-focus
          value={phone?.id ?? ''}
          onChange={setId}
        >
          <option value="">{t('Choose a phone')}</option>
          {free.map((card) => (
            <option key={card.id} value={card.id}>
              {[nameOf(card), describeModel(card)].filter(Boolean).join(' · ')}
            </option>
          ))}
        </SelectField>
        {mayHavePassphrase && (
          <TextField
            label={t('Passphrase')}
            type="password"
            required
            value={order.passphrase ?? ''}
            onChange={(passphrase) => setOrder({ ...order, passphrase })}
          />
        )}
      </Form>
    </Dialog>
  );
}

function RestoreConsent({ phone, initial, onClose }: Props & { phone: PhoneCard }): ReactNode {
  const [order, setOrder] = useState({ ...initial, passphrase: initial.passphrase || undefined });
  const proposal = useProposal(requestFor([phone], order));
  return (
    <StartDialog
      title={t('Restore a backup')}
      lead={t('The backup replaces the data on this phone:')}
      verb={t('Replace the data')}
      order={order}
      proposal={proposal}
      onStarted={() => {
        location.hash = '#bench';
        onClose();
      }}
      onClose={onClose}
    >
      <Tick
        label={t('Ignore a low battery')}
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => setOrder({ ...order, ignoreBattery })}
      />
    </StartDialog>
  );
}
