import type { Command } from 'commander';
import type * as Actions from '../actions/ledger.ts';
import { examples } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/ledger.ts');

export function defineLedger(program: Command): void {
  const ledger = program
    .command('ledger')
    .description('list the stations that share a ledger, or send it the records that wait')
    .addHelpText('after', examples('slipway ledger', 'slipway ledger sync'));
  ledger
    .command('stations', { isDefault: true })
    .description('list each station, its phones, and its jobs of the last 24 hours')
    .action(act(async (call) => (await actions()).stations(call)));
  ledger
    .command('sync')
    .description('send all records that the ledger does not have, also older ones')
    .action(act(async (call) => (await actions()).sync(call)));
}
