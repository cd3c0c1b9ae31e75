import { Argument, type Command } from 'commander';
import { examples } from '../flags.ts';
import { act } from '../run.ts';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

export function defineCompletion(program: Command): void {
  program
    .command('completion')
    .helpGroup('Set up:')
    .addArgument(new Argument('<shell>').choices(SHELLS))
    .description('print a script that lets the Tab key complete commands in your shell')
    .addHelpText(
      'after',
      examples(
        'source <(slipway completion bash)',
        'slipway completion fish > ~/.config/fish/completions/slipway.fish',
      ),
    )
    .action(
      act(async (call, shell: (typeof SHELLS)[number]) => {
        const { outline } = await import('../completion/outline.ts');
        const script = (await import('../completion/scripts.ts'))[shell](outline(program));
        call.out.record('completion', { shell, script }, script);
      }),
    );
}
