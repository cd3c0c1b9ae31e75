import type { Command } from 'commander';
import type { ResetCommandFlags, UpdateFlags } from '../actions/jobs.ts';
import type { LineFlags } from '../actions/line.ts';
import type { ProvisionFlags } from '../actions/provision.ts';
import {
  examples,
  PRODUCTION,
  repeated,
  withLocalFlags,
  withPathFlags,
  withPhoneFlags,
  withRecoveryFlags,
  withResetFlags,
  withSetupFlags,
} from '../flags.ts';
import { fieldOption } from '../record-flags.ts';
import { act } from '../run.ts';
import { unlockOption, withInstallFlags } from './install.ts';

const WIPE = "also delete the owner's data; this is not a secure erase";

/** The flags of an order of any kind, with its allow-lists. `noChannel` and `yes` are the help for those flags. */
export function withOrderFlags(command: Command, noChannel: string, yes: string): Command {
  withInstallFlags(command, 'install Ubuntu Touch on phones that run Android; this wipes them');
  return withRecoveryFlags(withResetFlags(withPathFlags(command, noChannel)), yes)
    .option('--wipe', WIPE)
    .addOption(unlockOption())
    .option('--port <ports>', 'take phones only from these USB ports or slots; may be repeated', repeated)
    .option('--model <models>', 'take only these models; may be repeated', repeated);
}

export function defineJobs(program: Command): void {
  program.commandsGroup('Work on phones:');
  withLocalFlags(withRecoveryFlags(withPathFlags(withPhoneFlags(program.command('update')))))
    .description('update phones, and check that each one starts with the new version')
    .option('-g, --no-apply', 'only copy the update to the phone, and do not restart it')
    .option('--wipe', WIPE)
    .option('--production', PRODUCTION)
    .option(
      '--ignore-system-size',
      'install an image that is too large for the system partition; only if recovery can enlarge it',
    )
    .addHelpText(
      'after',
      examples(
        'slipway update --all',
        'slipway update -s 0123ABCD --switch devel',
        'slipway update -s 0123ABCD --revision -1',
        'slipway update -s 0123ABCD --upgrade',
        'slipway update --all -c stable --wipe --yes',
        'slipway update --model sargo --wait 600',
      ),
    )
    .action(
      act(async (call, flags: UpdateFlags) => (await import('../actions/jobs.ts')).update(call, flags)),
    );

  withRecoveryFlags(withPhoneFlags(withResetFlags(program.command('reset'))))
    .description("delete the owner's data and keep the system; this is not a secure erase")
    .addHelpText(
      'after',
      examples('slipway reset --factory -s 0123ABCD', 'slipway reset --production --all --yes'),
    )
    .action(
      act(async (call, flags: ResetCommandFlags) => (await import('../actions/jobs.ts')).reset(call, flags)),
    );

  withSetupFlags(withPhoneFlags(program.command('provision')))
    .description('set phones up for remote use, and keep their system and data')
    .option('--remove-forced-adb', "turn off forced adb, and remove this computer's key")
    .option('--ignore-battery', 'continue even if the battery is low')
    .addHelpText(
      'after',
      examples(
        'slipway provision --all --developer-mode --ssh-key id_ed25519.pub --wifi lab.nmconnection',
        'slipway provision -s 0123ABCD --remove-forced-adb',
      ),
    )
    .action(
      act(async (call, flags: ProvisionFlags) =>
        (await import('../actions/provision.ts')).provision(call, flags),
      ),
    );

  withOrderFlags(
    program.command('line'),
    'needed unless you give --factory, --production or --order',
    'start without asking first; with no terminal every line needs this, also one that does not wipe',
  )
    .description('update, install or wipe each phone that is plugged in, now or later, once')
    .option('--order <name>', 'run an order that you saved with `slipway order save`')
    .addOption(fieldOption())
    .option('--new-batch', 'begin a new batch, so that phones from the last one are done again')
    .addHelpText(
      'after',
      `${examples('slipway line -c stable --yes', 'slipway line --production --port A1,A2 --yes')}\nWithout --port or --model, the line also takes a personal phone that is only charging.\nPress Ctrl-C to stop the line. Running jobs will finish.`,
    )
    .action(act(async (call, flags: LineFlags) => (await import('../actions/line.ts')).line(call, flags)));
}
