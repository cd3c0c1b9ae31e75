import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { type ResetOrder, wipes } from '../../core/order/order.ts';
import { plural } from '../../core/text/units.ts';
import { ConsentDialog } from '../parts/ConsentDialog.tsx';
import { Tick } from '../parts/fields.tsx';
import { RecoveryOptions, StagingOptions } from '../plan/options.tsx';
import { PlanDialog } from '../plan/PlanDialog.tsx';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { type Hands, type Opened, retry, serialsOf } from './commands.ts';
import { DetailsDialog } from './DetailsDialog.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly onClose: () => void;
}

export function BenchDialog({ dialog, hands, ...props }: Opened & Props & { hands: Hands }): ReactNode {
  const [first] = props.phones;
  if (dialog === 'details')
    return first && <DetailsDialog opened={first} hands={hands} onClose={props.onClose} />;
  const Chosen = { plan: PlanDialog, reset: ResetDialog, retry: RetryWipeDialog }[dialog];
  return <Chosen {...props} />;
}

function ResetDialog({ phones, onClose }: Props): ReactNode {
  const [order, setOrder] = useState<ResetOrder>({ kind: 'factory-reset' });
  const change = (part: Partial<Omit<ResetOrder, 'kind'>>): void => setOrder({ ...order, ...part });
  const verb = `Reset ${plural(phones.length, 'phone')}`;
  return (
    <ConsentDialog
      title={verb}
      lead="The installed build stays. This wipes:"
      verb={verb}
      phones={phones}
      onConsent={(consent) => call('POST /jobs', { serials: serialsOf(phones), order, consent })}
      onClose={onClose}
    >
      <Tick
        label="Production reset"
        hint="Also sets the factory flag, for a phone that leaves a factory."
        value={order.kind === 'production-reset'}
        onChange={(on) => setOrder({ ...order, kind: on ? 'production-reset' : 'factory-reset' })}
      />
      <details>
        <summary>Recovery options</summary>
        <RecoveryOptions order={order} onChange={change} />
        <StagingOptions order={order} onChange={change} />
      </details>
    </ConsentDialog>
  );
}

function RetryWipeDialog({ phones, onClose }: Props): ReactNode {
  const line = useLive('line');
  return (
    <ConsentDialog
      title={`Retry ${plural(phones.length, 'phone')}`}
      lead="Running the same jobs again wipes:"
      verb="Retry and wipe"
      phones={phones.filter(({ job }) => job && wipes(job.record.order))}
      onConsent={(consent) => retry(phones, line, consent)}
      onClose={onClose}
    />
  );
}
