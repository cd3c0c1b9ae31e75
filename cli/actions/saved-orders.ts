import { orderToRun, removeOrder, type SavedOrder, saveOrder } from '../../core/config/saved-orders.ts';
import { SlipwayError } from '../../core/errors.ts';
import { checkOrder } from '../../core/line/check-order.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { stepsOf } from '../../core/order/steps.ts';
import { withHiddenSecrets } from '../../core/words/saved-order.ts';
import { english } from '../../core/text/message.ts';
import { printableLine } from '../../core/text/printable.ts';
import { abortable } from '../../core/async/wait.ts';
import { type PhoneFlags, type RecoveryFlags, splitPhoneFlags } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { Styled } from '../terminal/output.ts';
import { passphraseOf } from '../terminal/passphrase.ts';
import { numberedSteps } from '../terminal/proposal.ts';
import { runTask } from './jobs.ts';
import { lineOrderOf, type OrderFlags, passwordOf } from './orders.ts';

type SecretFlags = Pick<RecoveryFlags, 'password' | 'passwordFile' | 'encrypt' | 'passphraseFile'> & {
  readonly unlockCode?: string;
};
export type RunFlags = PhoneFlags & SecretFlags & { readonly yes?: boolean };

export async function list(call: Invocation): Promise<void> {
  const saved = (await call.stores()).savedOrders.all();
  for (const [name, order] of saved) show(call, name, order);
  if (saved.size === 0) call.out.line('No order is saved.');
}

export async function save(call: Invocation, name: string, { yes, ...flags }: OrderFlags): Promise<void> {
  const task = await lineOrderOf(flags);
  const station = await call.station();
  const { savedOrders } = station.stores;
  if (savedOrders.get(name.trim()) && !yes) {
    throw new SlipwayError('usage', `An order with the name ${name.trim()} is saved already.`, {
      remedy: 'Add --yes to replace it, or give another name.',
    });
  }
  const checked = await abortable(checkOrder(station, task), call.signal);
  show(call, name.trim(), saveOrder(savedOrders, name, checked));
}

export async function remove(call: Invocation, name: string): Promise<void> {
  removeOrder((await call.stores()).savedOrders, name);
  call.out.record('removed', { kind: 'order', name }, printableLine(`Removed the order ${name}.`));
}

export async function run(call: Invocation, name: string, flags: RunFlags): Promise<number> {
  const [phones, { yes, ...secrets }] = splitPhoneFlags(flags);
  return runTask(call, await savedOrderOf(call, name, secrets), phones, yes);
}

export async function savedOrderOf(call: Invocation, name: string, flags: SecretFlags): Promise<LineOrder> {
  const secrets = {
    password: await passwordOf(flags),
    passphrase: await passphraseOf(flags),
    unlockCode: flags.unlockCode,
  };
  return orderToRun((await call.station()).stores.savedOrders, name, secrets);
}

function show({ out }: Invocation, name: string, saved: SavedOrder): void {
  const { ports = [], models = [], secrets } = saved;
  const order = withHiddenSecrets(saved);
  out.record('order', { name, ...saved, steps: stepsOf(order).map(english) });
  out.line(Styled.as('bold', printableLine(name)));
  const lines = [
    ...numberedSteps(order),
    ports.length > 0 && `Only these ports: ${ports.join(', ')}`,
    models.length > 0 && `Only these models: ${models.join(', ')}`,
    secrets.includes('password') &&
      'It sets a password, which is not saved. Give --password-file at each start.',
    secrets.includes('passphrase') &&
      'The passphrase of its backups is not saved. Give --passphrase-file at each start.',
    secrets.includes('unlockCode') && 'Its unlock code is not saved. Give --unlock-code at each start.',
  ];
  for (const line of lines) if (line) out.line(`  ${printableLine(line)}`);
}
