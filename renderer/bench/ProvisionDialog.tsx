import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { hasSetup, type ProvisionOrder } from '../../core/order/order.ts';
import { t, tn } from '../i18n.ts';
import { Tick } from '../parts/fields.tsx';
import { SetupOptions } from '../plan/SetupOptions.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial?: ProvisionOrder;
  readonly onClose: () => void;
}

export function ProvisionDialog({ phones, initial, onClose }: Props): ReactNode {
  const [order, setOrder] = useState<ProvisionOrder>(initial ?? { kind: 'provision', skipWizard: true });
  const isEmpty = !hasSetup(order) && !order.developerMode && !order.removeForcedAdb;
  // An empty order is not valid, and the dialog must still know its phones.
  const proposal = useProposal(requestFor(phones, isEmpty ? { ...order, skipWizard: true } : order));
  const verb = tn(phones.length, 'Set up {count} phone', 'Set up {count} phones');
  return (
    <StartDialog
      title={verb}
      lead={t('The system and the data stay. These phones are restarted, and set up for remote use:')}
      verb={verb}
      order={order}
      proposal={proposal}
      isIncomplete={isEmpty}
      onClose={onClose}
    >
      <SetupOptions
        order={order}
        onChange={(part) =>
          setOrder({ ...order, ...part, ...(part.developerMode && { removeForcedAdb: undefined }) })
        }
      />
      <Tick
        label={t('Turn off forced adb')}
        hint={t('Do this before the phone leaves. Developer mode then follows Settings again.')}
        value={order.removeForcedAdb}
        onChange={(removeForcedAdb) => setOrder({ ...order, removeForcedAdb, developerMode: undefined })}
      />
    </StartDialog>
  );
}
