import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { ResetOrder } from '../../core/order/order.ts';
import { BackupDialog } from '../backups/BackupDialog.tsx';
import { BackupFirst } from '../backups/BackupOptions.tsx';
import { RestoreDialog } from '../backups/RestoreDialog.tsx';
import { CardFieldsDialog } from '../history/CardFields.tsx';
import { t, tn } from '../i18n.ts';
import { InstallGuide } from '../install/InstallGuide.tsx';
import { Tick } from '../parts/fields.tsx';
import { RecoveryOptions, StagingOptions, WipeOptions } from '../plan/options.tsx';
import { PlanDialog } from '../plan/PlanDialog.tsx';
import { FlashDialog } from '../sideload/FlashPanel.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { useLive } from '../station/live.ts';
import { type BenchActions, type Opened, retry, idsOf, isOnLine } from './commands.ts';
import { DetailsDialog } from './DetailsDialog.tsx';
import { failedOrderOf } from './failed-order.ts';
import { PreviousDialog } from './PreviousDialog.tsx';
import { ProvisionDialog } from './ProvisionDialog.tsx';
import { RescueDialog } from './RescueDialog.tsx';
import { VouchDialog } from './VouchDialog.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly onClose: () => void;
}

export function BenchDialog({
  dialog,
  channel,
  order,
  actions,
  ...props
}: Opened & Props & { actions: BenchActions }): ReactNode {
  const [first] = props.phones;
  if (dialog === 'details')
    return first && <DetailsDialog opened={first} actions={actions} onClose={props.onClose} />;
  if (dialog === 'fields') return first && <CardFieldsDialog opened={first} onClose={props.onClose} />;
  if (dialog === 'vouch')
    return first?.job && <VouchDialog id={first.id} record={first.job.record} onClose={props.onClose} />;
  if (dialog === 'retry') return <RetryWipeDialog {...props} />;
  if (dialog === 'rescue')
    return first && <RescueDialog opened={first} actions={actions} onClose={props.onClose} />;
  if (dialog === 'previous') return <PreviousDialog {...props} />;
  if (order) return <PlanDialog {...props} initial={order} />;
  // A remedy sends people to Options, which must then do what the failed job was to do.
  const failed = channel ? undefined : failedOrderOf(props.phones);
  const install = failed?.kind === 'install' ? failed : undefined;
  const reset = failed?.kind === 'factory-reset' || failed?.kind === 'production-reset' ? failed : undefined;
  const backup = failed?.kind === 'backup' ? failed : undefined;
  if (dialog === 'backup' || (dialog === 'plan' && backup))
    return <BackupDialog {...props} initial={backup} />;
  const setup = failed?.kind === 'provision' ? failed : undefined;
  if (dialog === 'provision' || (dialog === 'plan' && setup))
    return <ProvisionDialog {...props} initial={setup} />;
  if (dialog === 'plan' && failed?.kind === 'restore')
    return <RestoreDialog initial={failed} serial={first?.serial} onClose={props.onClose} />;
  if (dialog === 'plan' && failed?.kind === 'update' && failed.previous)
    return <PreviousDialog {...props} initial={failed} />;
  if (dialog === 'plan' && failed?.kind === 'flash') return <FlashDialog {...props} initial={failed} />;
  if (dialog === 'install' || (dialog === 'plan' && install && props.phones.length === 1))
    return first && <InstallGuide card={first} initial={install} onClose={props.onClose} />;
  if (dialog === 'reset' || reset) return <ResetDialog {...props} failed={reset} />;
  return <PlanDialog {...props} initial={failed?.kind === 'update' ? failed : { kind: 'update', channel }} />;
}

function ResetDialog({ phones, failed, onClose }: Props & { failed: ResetOrder | undefined }): ReactNode {
  const [order, setOrder] = useState<ResetOrder>(failed ?? { kind: 'factory-reset' });
  const change = (part: Partial<Omit<ResetOrder, 'kind'>>): void => setOrder({ ...order, ...part });
  const proposal = useProposal(requestFor(phones, order));
  const count = proposal.data?.phones.length || phones.length;
  const verb = tn(count, 'Wipe {count} phone', 'Wipe {count} phones');
  return (
    <StartDialog
      title={verb}
      lead={t('The installed system stays. The data on these phones is deleted:')}
      verb={verb}
      order={order}
      proposal={proposal}
      onClose={onClose}
    >
      <BackupFirst order={order} onChange={change} />
      <Tick
        label={t('Production reset')}
        hint={t('Also marks the phone as new from the factory.')}
        value={order.kind === 'production-reset'}
        onChange={(on) => setOrder({ ...order, kind: on ? 'production-reset' : 'factory-reset' })}
      />
      <WipeOptions order={order} onChange={change} />
      <details open={failed !== undefined}>
        <summary>{t('More options')}</summary>
        <RecoveryOptions order={order} onChange={change} />
        <StagingOptions order={order} onChange={change} />
      </details>
    </StartDialog>
  );
}

function RetryWipeDialog({ phones, onClose }: Props): ReactNode {
  const line = useLive('line');
  const { lined = [], loose = [] } = Object.groupBy(phones, (card) =>
    isOnLine(card, line) ? 'lined' : 'loose',
  );
  const proposal = useProposal({ serials: idsOf(loose), retry: true });
  return (
    <StartDialog
      title={tn(phones.length, 'Retry {count} phone', 'Retry {count} phones')}
      lead={t('The failed jobs run again on these phones:')}
      verb={t('Retry and wipe')}
      proposal={proposal}
      onStarted={() => retry(lined, line).then(onClose)}
      onClose={onClose}
    />
  );
}
