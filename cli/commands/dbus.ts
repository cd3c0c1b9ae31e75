import { type Command, Option } from 'commander';
import { SCENARIO_NAMES } from '../../service/dbus/testing/names.ts';
import type { DbusFlags } from '../actions/dbus.ts';
import { examples } from '../flags.ts';
import { ADVANCED_COMMANDS } from '../help.ts';
import { act } from '../run.ts';
import { withSystemImageFlags } from '../system-image/flags.ts';

export function defineDbus(program: Command): void {
  withSystemImageFlags(program.command('dbus'))
    .helpGroup(ADVANCED_COMMANDS)
    .description("offer system-image's D-Bus interface for tethered phones")
    .option('--system', 'use the system bus, not the session bus')
    .addOption(
      new Option('--testing <scenario>', 'simulate a scenario, with no phone or server').choices(
        SCENARIO_NAMES,
      ),
    )
    .addHelpText(
      'after',
      examples('slipway dbus -s 0123ABCD -v', 'slipway dbus --testing=update-auto-success'),
    )
    .action(act(async (call, flags: DbusFlags) => (await import('../actions/dbus.ts')).dbus(call, flags)));
}
