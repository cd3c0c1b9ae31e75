import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { BackupFirst } from '../backups/BackupOptions.tsx';
import { t } from '../i18n.ts';
import { StagingOptions } from '../plan/options.tsx';
import { Targets } from '../plan/Targets.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial?: UpdateOrder;
  readonly onClose: () => void;
}

export function PreviousDialog({ phones, initial, onClose }: Props): ReactNode {
  const [order, setOrder] = useState<UpdateOrder>(
    initial ?? { kind: 'update', previous: true, backup: true },
  );
  const change = (part: Partial<UpdateOrder>): void => setOrder({ ...order, ...part });
  const proposal = useProposal(requestFor(phones, order));
  return (
    <StartDialog
      title={t('Go back to the previous version')}
      lead={t('These phones get the version that they had before their last update:')}
      verb={t('Go back')}
      order={order}
      proposal={proposal}
      onClose={onClose}
    >
      {proposal.data && <Targets phones={proposal.data.phones} />}
      <BackupFirst order={order} onChange={change} />
      <StagingOptions order={order} onChange={change} />
    </StartDialog>
  );
}
