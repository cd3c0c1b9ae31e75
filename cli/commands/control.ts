import { type Command, Option } from 'commander';
import type { ControlFlags } from '../actions/control.ts';
import { examples, withSerialFlags } from '../flags.ts';
import { act } from '../run.ts';

/** These reach a job in any process with the same home: another terminal, the window or a headless station. */
export function defineControl(program: Command): void {
  for (const request of ['pause', 'resume', 'cancel'] as const) {
    withSerialFlags(program.command(request))
      .description(`${request} a phone's running job, or a download`)
      .addOption(
        new Option('--download <name>', 'the download whose name or checksum starts like this').conflicts([
          'serial',
          'all',
        ]),
      )
      .addHelpText(
        'after',
        examples(`slipway ${request} -s 0123ABCD`, `slipway ${request} --download rootfs`),
      )
      .action(
        act(async (call, flags: ControlFlags) =>
          (await import('../actions/control.ts')).control(call, request, flags),
        ),
      );
  }
  program
    .command('retry <serial...>')
    .description('let the line try a failed phone again')
    .addHelpText('after', examples('slipway retry 0123ABCD'))
    .action(
      act(async (call, serials: string[]) => (await import('../actions/control.ts')).retry(call, serials)),
    );
  program
    .command('confirm <serial...>')
    .description('record that a phone is done, if you saw the result and Slipway did not')
    .option('--by <name>', 'who looked at the phone; default: the operator setting, or your user name')
    .addHelpText('after', examples('slipway confirm 0123ABCD'))
    .action(
      act(async (call, serials: string[], { by }: { by?: string }) =>
        (await import('../actions/control.ts')).confirm(call, serials, by),
      ),
    );
}
