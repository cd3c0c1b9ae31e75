import type { Command } from 'commander';
import type * as Actions from '../actions/saved-orders.ts';
import type { OrderFlags } from '../actions/orders.ts';
import { examples, withPhoneFlags } from '../flags.ts';
import { act } from '../run.ts';
import { withOrderFlags } from './jobs.ts';

const actions = (): Promise<typeof Actions> => import('../actions/saved-orders.ts');

export function defineSavedOrders(program: Command): void {
  const order = program
    .command('order')
    .description('save an order under a name, and start it by that name')
    .addHelpText(
      'after',
      examples(
        'slipway order save refurbish -c stable --wipe --port A1,A2',
        'slipway order run refurbish --all',
        'slipway line --order refurbish',
      ),
    );
  order
    .command('list', { isDefault: true })
    .description('list the saved orders, with their steps')
    .action(act(async (call) => (await actions()).list(call)));
  withOrderFlags(
    order.command('save <name>'),
    "default: the phone's own",
    'replace a saved order that has this name',
  )
    .description('save the flags of `line` under a name; a password is never saved')
    .action(act(async (call, name: string, flags: OrderFlags) => (await actions()).save(call, name, flags)));
  withPhoneFlags(order.command('run <name>'))
    .description('run a saved order on phones that are plugged in now')
    .option('-y, --yes', 'wipe without asking first')
    .option('--password-file <file>', 'the password, for an order that sets one')
    .option('--passphrase-file <file>', 'the passphrase, for an order that encrypts its backups')
    .option('--unlock-code <code>', "the maker's code, for an order that needs one")
    .action(
      act(async (call, name: string, flags: Actions.RunFlags) => (await actions()).run(call, name, flags)),
    );
  order
    .command('remove <name>')
    .description('remove a saved order')
    .action(act(async (call, name: string) => (await actions()).remove(call, name)));
}
