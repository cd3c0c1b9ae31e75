import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { BackupOrder } from '../../core/order/order.ts';
import { t, tn } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { BackupOptions } from './BackupOptions.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial?: BackupOrder;
  readonly onClose: () => void;
}

export function BackupDialog({ phones, initial = { kind: 'backup' }, onClose }: Props): ReactNode {
  const [order, setOrder] = useState(initial);
  const change = (part: Partial<BackupOrder>): void => setOrder({ ...order, ...part });
  const lacksPassphrase = order.passphrase === '';
  const proposal = useProposal(
    requestFor(phones, lacksPassphrase ? { ...order, passphrase: undefined } : order),
  );
  const verb = tn(
    proposal.data?.phones.length || phones.length,
    'Back up {count} phone',
    'Back up {count} phones',
  );
  return (
    <StartDialog
      title={verb}
      lead={t('The data of these phones is copied to this computer:')}
      verb={verb}
      order={order}
      proposal={proposal}
      isIncomplete={lacksPassphrase}
      onClose={onClose}
    >
      <BackupOptions order={order} onChange={change} />
      {phones.every(({ state }) => state === 'booted') && (
        <Tick
          label={t('Home folder only')}
          hint={t(
            'For a phone with encrypted folders. It must be unlocked. Apps and system settings are not included.',
          )}
          value={order.homeOnly}
          onChange={(homeOnly) => change({ homeOnly })}
        />
      )}
      <Tick
        label={t('Ignore a low battery')}
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => change({ ignoreBattery })}
      />
    </StartDialog>
  );
}
