import { type Command, Option } from 'commander';
import type * as Actions from '../actions/cache.ts';
import { examples, type PathFlags, withPathFlags } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/cache.ts');

export function defineCache(program: Command): void {
  program.commandsGroup('Images:');
  withPathFlags(program.command('fetch'))
    .description('download and verify images ahead of time')
    .addHelpText(
      'after',
      examples('slipway fetch -c stable -d sargo', 'slipway fetch -c stable -d sargo -b 12'),
    )
    .action(act(async (call, flags: PathFlags) => (await actions()).fetch(call, flags)));

  const cache = program
    .command('cache')
    .description('list, verify and prune downloaded images')
    .addHelpText('after', examples('slipway cache list', 'slipway cache prune --keep 2G'));
  cache
    .command('list', { isDefault: true })
    .description('list them, most recently used first')
    .action(act(async (call) => (await actions()).list(call)));
  cache
    .command('verify')
    .description('hash each file, and remove any that has rotted')
    .action(act(async (call) => (await actions()).verify(call)));
  cache
    .command('prune')
    .description('remove the least recently used, down to cache_limit; never a file in use')
    .option('--keep <size>', 'down to this size, such as 2G')
    .addOption(new Option('--all', 'all that is not in use').conflicts('keep'))
    .action(act(async (call, flags: Actions.PruneFlags) => (await actions()).prune(call, flags)));
}
