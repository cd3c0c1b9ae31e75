import { type Command, Option } from 'commander';
import type * as Actions from '../actions/cache.ts';
import { examples, withPathFlags } from '../flags.ts';
import { act } from '../run.ts';
import { withInstallFlags } from './install.ts';

const actions = (): Promise<typeof Actions> => import('../actions/cache.ts');

export function defineCache(program: Command): void {
  program.commandsGroup('Images:');
  withInstallFlags(
    withPathFlags(program.command('fetch'), 'needed, with -d'),
    "also the model's install recipe and firmware",
  )
    .description('download and check images before the phones come')
    .addHelpText(
      'after',
      examples('slipway fetch -c stable -d sargo', 'slipway fetch -c stable -d sargo -b 12'),
    )
    .action(act(async (call, flags: Actions.FetchFlags) => (await actions()).fetch(call, flags)));

  const cache = program
    .command('cache')
    .description('list, check and delete the images on this computer')
    .addHelpText('after', examples('slipway cache list', 'slipway cache prune --keep 2G'));
  cache
    .command('list', { isDefault: true })
    .description('list the versions and their files')
    .action(act(async (call) => (await actions()).list(call)));
  cache
    .command('verify')
    .description('check each file, and delete damaged files')
    .action(act(async (call) => (await actions()).verify(call)));
  cache
    .command('prune')
    .description('delete the files that were not used for the longest time, until cache_limit is met')
    .option('--keep <size>', 'keep at most this much, such as 2G')
    .addOption(new Option('--all', 'delete all files that are not in use').conflicts('keep'))
    .action(act(async (call, flags: Actions.PruneFlags) => (await actions()).prune(call, flags)));
}
