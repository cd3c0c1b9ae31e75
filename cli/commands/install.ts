import { type Command, Option } from 'commander';
import type { InstallCommandFlags } from '../actions/install.ts';
import { examples, repeated, wholeNumber, withPhoneFlags, withRecoveryFlags } from '../flags.ts';
import { advanced } from '../help.ts';
import { act } from '../run.ts';

export interface RecipeFlags {
  readonly option?: string[];
  readonly file?: string[];
  readonly unlock?: boolean;
  readonly unlockCode?: string;
  readonly os?: string;
}

function withRecipeFlags(command: Command): Command {
  return command
    .option(
      '--option <name=value>',
      'an option of the install recipe, such as wipe=false; may be repeated',
      repeated,
    )
    .option(
      '--file <path>',
      'a file that the recipe asks you to download yourself; may be repeated',
      repeated,
    );
}

/** For a command that does something else without --install. */
export function withInstallFlags(command: Command, description: string): Command {
  return withRecipeFlags(command.option('--install', description));
}

export function unlockOption(): Option {
  return new Option('--unlock', 'unlock a locked bootloader; this wipes the phone');
}

export function osOption(): Option {
  return new Option(
    '--os <name>',
    "another system from the recipe, such as the maker's Android; see `slipway recipes`",
  );
}

export function defineInstall(program: Command): void {
  withRecipeFlags(
    withRecoveryFlags(
      withPhoneFlags(program.command('install')),
      "install without asking first, and take the recipe's notes as read",
    ),
  )
    .description('install Ubuntu Touch on phones that run Android, or are in their bootloader')
    .option('-c, --channel <name>', 'a channel, or a track such as rc; default: the newest stable release')
    .option('-d, --device <model>', 'the model, for a phone that gives a name which no recipe knows')
    .option('--revision <number>', 'install exactly this build; `slipway builds` lists them', wholeNumber(-1))
    .option('--production', 'also mark the phone as new from the factory')
    .addOption(osOption())
    .option('--accept-terms', "accept that system's terms, which `slipway plan --os` shows")
    .addOption(unlockOption())
    .option('--unlock-code <code>', "the maker's code for this phone, where its bootloader needs one")
    .option('--ignore-system-size', 'install an image that is larger than the system partition')
    .addOption(
      advanced(new Option('--allow-stale-index', 'accept an index that is older than one seen before')),
    )
    .addHelpText(
      'after',
      examples(
        'slipway plan --install -s 0123ABCD',
        'slipway install -s 0123ABCD',
        'slipway install --all -c stable --unlock --yes',
        'slipway install -s 0123ABCD --os "Volla OS" --accept-terms',
        'slipway install --practice --all --yes',
      ),
    )
    .action(
      act(async (call, flags: InstallCommandFlags) =>
        (await import('../actions/install.ts')).install(call, flags),
      ),
    );

  program
    .command('recipes')
    .description('list the models that `install` knows, and the systems of each')
    .addHelpText('after', examples('slipway recipes', 'slipway recipes --recipes /media/stick/recipes'))
    .action(act(async (call) => (await import('../actions/install.ts')).recipes(call)));
}
