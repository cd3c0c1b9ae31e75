import { type Command, InvalidArgumentError, Option } from 'commander';
import { VERSION } from '../../core/version.ts';
import { examples, repeated, withGlobalFlags, withPathFlags } from '../flags.ts';
import { act } from '../run.ts';
import type { ClientFlags } from './client.ts';
import { withSystemImageFlags } from './flags.ts';

const METERS = ['dots', 'logfile', 'json'];

/** Each does something else than update, so no two go together. */
const MODES = [
  new Option('-i, --info', "show the phone's build, model and channel"),
  new Option('-n, --dry-run', 'show the upgrade path, and change nothing'),
  new Option('--list-channels', "list the server's channels"),
  new Option('--factory-reset', "delete the owner's data; not a secure erase"),
  new Option('--production-reset', 'the same, and set the factory flag'),
  new Option('--show-settings', 'show the settings that are stored'),
  new Option('--get <key>', 'show a setting; may be repeated').argParser(repeated),
  new Option('--set <key=value>', 'store a setting; may be repeated').argParser(repeated),
  new Option('--del <key>', 'delete a setting; may be repeated').argParser(repeated),
];

function meter(name: string, earlier?: string[]): string[] {
  if (METERS.includes(name)) return repeated(name, earlier);
  throw new InvalidArgumentError(`Give one of: ${METERS.join(', ')}.`);
}

export function defineClient(program: Command): void {
  withPathFlags(withSystemImageFlags(program))
    .description("Updates a tethered Ubuntu Touch phone, with system-image-cli's flags and output.")
    .version(VERSION)
    .option('-g, --no-apply', 'only copy the update to the phone, and do not restart it')
    .option('--override-gsm', 'download although the connection is metered')
    .option('--progress <meter>', `${METERS.join(', ')}; may be repeated`, meter)
    .option('-y, --yes', 'reset without asking first');
  for (const mode of MODES) {
    const others = MODES.filter((other) => other !== mode).map((other) => other.attributeName());
    program.addOption(mode.conflicts(others));
  }
  withGlobalFlags(program)
    .addHelpText(
      'after',
      examples(
        'slipway-system-image --info',
        'slipway-system-image --dry-run --switch devel',
        'slipway-system-image -s 0123ABCD --progress json',
      ),
    )
    .action(act(async (call, flags: ClientFlags) => (await import('./client.ts')).client(call, flags)));
}
