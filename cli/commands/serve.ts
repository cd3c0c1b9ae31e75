import type { Command } from 'commander';
import type { ServeFlags } from '../actions/serve.ts';
import { examples, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';

export function defineServe(program: Command): void {
  program
    .commandsGroup('Services:')
    .command('serve')
    .description('run a headless station: the window, its API and metrics over HTTP')
    .option('--port <number>', 'the port; 0 for any that is free', wholeNumber(0, 65_535), 8750)
    .option('--listen <address>', 'listen here, not on loopback alone; the traffic is not encrypted')
    .addHelpText('after', '\nEvery request needs the token: SLIPWAY_TOKEN, or a random one that is printed.')
    .addHelpText('after', examples('slipway serve', 'slipway serve --practice --port 0 --json'))
    .action(act(async (call, flags: ServeFlags) => (await import('../actions/serve.ts')).serve(call, flags)));
}
