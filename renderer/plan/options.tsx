import type { ReactNode } from 'react';
import { type Order, type ResetOrder, wipes } from '../../core/order/order.ts';
import { TextField, Tick } from '../parts/fields.tsx';

export type RecoveryChoice = Omit<ResetOrder, 'kind'>;

interface Props {
  readonly order: Order;
  readonly onChange: (part: RecoveryChoice) => void;
}

/** Recovery sets these only after a wipe. */
export const WITHOUT_WIPE: RecoveryChoice = { adbOnlock: undefined, password: undefined };

/** What recovery sets up on the phone. */
export function RecoveryOptions({ order, onChange }: Props): ReactNode {
  return (
    <>
      <Tick
        label="Turn on developer mode"
        hint={
          order.kind === 'update' && order.wipe
            ? 'Without it, the result of a wipe cannot be confirmed.'
            : undefined
        }
        value={order.developerMode}
        onChange={(developerMode) => onChange({ developerMode })}
      />
      <Tick label="Turn on file transfer" value={order.mtp} onChange={(mtp) => onChange({ mtp })} />
      {wipes(order) && (
        <>
          <Tick
            label="Let adb in while locked"
            value={order.adbOnlock}
            onChange={(adbOnlock) => onChange({ adbOnlock })}
          />
          <TextField
            label="Phone's password"
            hint="Optional. Letters, digits and . _ + @ % , : = / -"
            type="password"
            autoComplete="new-password"
            value={order.password ?? ''}
            onChange={(password) => onChange({ password: password || undefined })}
          />
        </>
      )}
    </>
  );
}

/** How the job gets there. */
export function StagingOptions({ order, onChange }: Props): ReactNode {
  return (
    <>
      <Tick
        label="Ignore a low battery"
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => onChange({ ignoreBattery })}
      />
      <Tick
        label="Copy from recovery"
        value={order.fromRecovery}
        onChange={(fromRecovery) => onChange({ fromRecovery })}
      />
    </>
  );
}
