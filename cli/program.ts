import type { Command } from 'commander';
import { VERSION } from '../core/version.ts';
import { defineBackups } from './commands/backups.ts';
import { defineCache } from './commands/cache.ts';
import { defineCompletion } from './commands/completion.ts';
import { defineControl } from './commands/control.ts';
import { defineDbus } from './commands/dbus.ts';
import { defineFlash } from './commands/flash.ts';
import { defineHistory } from './commands/history.ts';
import { defineInstall } from './commands/install.ts';
import { defineJobs } from './commands/jobs.ts';
import { defineLedger } from './commands/ledger.ts';
import { defineLooks } from './commands/looks.ts';
import { defineSavedOrders } from './commands/saved-orders.ts';
import { defineServe } from './commands/serve.ts';
import { defineSettings } from './commands/settings.ts';
import { defineTrees } from './commands/trees.ts';
import { defineWindow } from './commands/window.ts';
import { examples, withGlobalFlags } from './flags.ts';
import { formatHelp } from './help.ts';

/** In the order of --help. A definition imports nothing heavy: its action does, when it runs. */
const COMMANDS: ((program: Command) => void)[] = [
  defineWindow,
  defineLooks,
  defineJobs,
  defineInstall,
  defineFlash,
  defineSavedOrders,
  defineControl,
  defineBackups,
  defineHistory,
  defineLedger,
  defineCache,
  defineTrees,
  defineSettings,
  defineServe,
  defineDbus,
  defineCompletion,
];

export function defineProgram(program: Command): void {
  withGlobalFlags(program)
    .description('Installs and updates Ubuntu Touch on phones that are plugged in, many at once.')
    .version(VERSION)
    .addHelpText(
      'after',
      examples(
        'slipway',
        'slipway update --all',
        'slipway update --practice --all',
        'slipway line -c stable --wipe --yes',
      ),
    );
  program.configureHelp({ showGlobalOptions: true, formatHelp });
  for (const define of COMMANDS) define(program);
}
