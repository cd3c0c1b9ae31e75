import type { Command } from 'commander';
import type { ResetCommandFlags, UpdateFlags } from '../actions/jobs.ts';
import type { LineFlags } from '../actions/line.ts';
import {
  examples,
  repeated,
  withLocalFlags,
  withPathFlags,
  withPhoneFlags,
  withRecoveryFlags,
  withResetFlags,
} from '../flags.ts';
import { act } from '../run.ts';

const WIPE = "also delete the owner's data; not a secure erase";

export function defineJobs(program: Command): void {
  program.commandsGroup('Work on phones:');
  withLocalFlags(withRecoveryFlags(withPathFlags(withPhoneFlags(program.command('update')))))
    .description('update phones, and follow each until its new build is read back')
    .option('-g, --no-apply', 'stage the update, but do not reboot for it')
    .option('--wipe', WIPE)
    .option(
      '--ignore-system-size',
      'install an image that is larger than the system partition, where recovery grows that',
    )
    .addHelpText(
      'after',
      examples(
        'slipway update --all',
        'slipway update -s 0123ABCD --switch devel',
        'slipway update -s 0123ABCD --revision -1',
        'slipway update -s 0123ABCD --upgrade',
        'slipway update --all -c stable --wipe --yes',
      ),
    )
    .action(
      act(async (call, flags: UpdateFlags) => (await import('../actions/jobs.ts')).update(call, flags)),
    );

  withRecoveryFlags(withPhoneFlags(withResetFlags(program.command('reset'))))
    .description("delete the owner's data, with no server; not a secure erase")
    .addHelpText(
      'after',
      examples('slipway reset --factory -s 0123ABCD', 'slipway reset --production --all --yes'),
    )
    .action(
      act(async (call, flags: ResetCommandFlags) => (await import('../actions/jobs.ts')).reset(call, flags)),
    );

  withRecoveryFlags(withResetFlags(withPathFlags(program.command('line'))))
    .description('do every phone that is attached or gets plugged in, once each')
    .option('--wipe', WIPE)
    .option('--port <port>', 'take phones only from this USB port or slot; may be repeated', repeated)
    .option('--model <model>', 'take only this model; may be repeated', repeated)
    .option('--new-batch', 'end the open batch of this order, and begin another')
    .addHelpText(
      'after',
      `${examples('slipway line -c stable --yes', 'slipway line --production --port A1 --port A2 --yes')}\nThe first Ctrl-C stops taking phones and lets running jobs finish.`,
    )
    .action(act(async (call, flags: LineFlags) => (await import('../actions/line.ts')).line(call, flags)));
}
