import type { Command } from 'commander';
import type { ServeFlags } from '../actions/serve.ts';
import { examples, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';

export function defineServe(program: Command): void {
  program
    .command('serve')
    .helpGroup('The window:')
    .description('run Slipway with no window of its own, for a browser or the HTTP API')
    .option('--port <number>', 'the port; 0 chooses a free one', wholeNumber(0, 65_535), 8750)
    .option('--listen <address>', 'let other computers connect on this address; the traffic is not encrypted')
    .addHelpText(
      'after',
      '\nEvery request needs a token. Set SLIPWAY_TOKEN, or use the random token that is printed.',
    )
    .addHelpText('after', examples('slipway serve', 'slipway serve --practice --port 0 --json'))
    .action(act(async (call, flags: ServeFlags) => (await import('../actions/serve.ts')).serve(call, flags)));
}
