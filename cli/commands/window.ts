import { Command, type ParseOptionsResult } from 'commander';
import type { WindowFlags } from '../actions/window.ts';
import { examples } from '../flags.ts';
import { act } from '../run.ts';

/** Runs `window` where no command is named. Commander's own default would also take a mistyped one. */
export class WindowByDefault extends Command {
  override parseOptions(words: string[]): ParseOptionsResult {
    const { operands, unknown } = super.parseOptions(words);
    const named = operands.length > 0 || unknown.includes('--help') || unknown.includes('-h');
    return { operands: named ? operands : ['window'], unknown };
  }
}

export function defineWindow(program: Command): void {
  program
    .command('window')
    .helpGroup('The window:')
    .description('open the window; `slipway` with no command does the same')
    .option('--browser', 'open it in your browser')
    .addHelpText('after', examples('slipway', 'slipway --practice', 'slipway --browser'))
    .action(
      act(async (call, flags: WindowFlags) => (await import('../actions/window.ts')).openWindow(call, flags)),
    );
}
