import type { ReactNode } from 'react';
import { type Order, type ResetOrder, type UpdateOrder, usesServer, wipes } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { TextField, Tick } from '../parts/fields.tsx';
import { SetupOptions } from './SetupOptions.tsx';

export type RecoveryChoice = Omit<ResetOrder, 'kind'> & Pick<UpdateOrder, 'production'>;

interface Props {
  readonly order: Order;
  readonly onChange: (part: RecoveryChoice) => void;
}

/** These go only with a wipe. */
export const WITHOUT_WIPE: RecoveryChoice = {
  erase: undefined,
  bootTest: undefined,
  production: undefined,
  powerOff: undefined,
  adbOnlock: undefined,
  password: undefined,
};

/** How a wipe is done, and how it leaves the phone. */
export function WipeOptions({ order, onChange }: Props): ReactNode {
  if (!wipes(order) || ('noApply' in order && order.noApply)) return null;
  return (
    <>
      <Tick
        label={t('Erase the whole data partition')}
        hint={t('Overwrites it, so that deleted files cannot be read again. This can take many minutes.')}
        value={order.erase}
        onChange={(erase) => onChange({ erase })}
      />
      <Tick
        label={t('Test that the phone starts')}
        hint={t('Starts it once with adb, reads its version and runs the check. Then it is wiped again.')}
        value={order.bootTest}
        onChange={(bootTest) => onChange({ bootTest })}
      />
      {usesServer(order) && (
        <Tick
          label={t('Mark the phone as new from the factory')}
          value={order.production}
          onChange={(production) => onChange({ production })}
        />
      )}
      <Tick
        label={t('Switch the phone off at the end')}
        hint={t('Its next owner then sees the first start.')}
        value={order.powerOff}
        onChange={(powerOff) => onChange({ powerOff })}
      />
    </>
  );
}

/** What recovery sets up on the phone. */
export function RecoveryOptions({ order, onChange }: Props): ReactNode {
  return (
    <>
      <SetupOptions order={order} onChange={onChange} />
      <Tick label={t('Turn on file transfer')} value={order.mtp} onChange={(mtp) => onChange({ mtp })} />
      {wipes(order) && (
        <>
          <Tick
            label={t('Allow adb while the screen is locked')}
            value={order.adbOnlock}
            onChange={(adbOnlock) => onChange({ adbOnlock })}
          />
          <TextField
            label={t("Phone's password")}
            hint={t('Optional. Use only letters, digits and . _ + @ % , : = / -')}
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
        label={t('Ignore a low battery')}
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => onChange({ ignoreBattery })}
      />
      <Tick
        label={t('Copy the files in recovery mode')}
        value={order.fromRecovery}
        onChange={(fromRecovery) => onChange({ fromRecovery })}
      />
    </>
  );
}
