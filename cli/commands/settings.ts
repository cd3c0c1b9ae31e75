import type { Command } from 'commander';
import type * as Actions from '../actions/settings.ts';
import { examples, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/settings.ts');

export function defineSettings(program: Command): void {
  program.commandsGroup('Set up:');
  const settings = program
    .command('settings')
    .description('show and change the settings; the window uses the same ones')
    .addHelpText('after', examples('slipway settings', 'slipway settings set download_limit 2M'));
  settings
    .command('list', { isDefault: true })
    .description('show all settings')
    .action(act(async (call) => (await actions()).listSettings(call)));
  settings
    .command('get <key>')
    .description('show one setting')
    .action(act(async (call, key: string) => (await actions()).getSetting(call, key)));
  settings
    .command('set <key> <value>')
    .description('change a setting, also for running jobs')
    .action(act(async (call, key: string, value: string) => (await actions()).setSetting(call, key, value)));
  settings
    .command('unset <key>')
    .description('return a setting to its default')
    .action(act(async (call, key: string) => (await actions()).setSetting(call, key, undefined)));

  const profile = collection(program, 'profile', 'name', 'save image servers under names', [
    'slipway profile set lab --server https://images.example --archive-master root.tar.xz',
    'slipway profile use lab',
  ]);
  profile
    .command('set <name>')
    .description('save --server, --archive-master, --ca, --proxy and --allow-http under a name')
    .action(act(async (call, name: string) => (await actions()).setProfile(call, name)));
  profile
    .command('use [name]')
    .description("use this server from now on; with no name, use UBports' server")
    .action(act(async (call, name?: string) => (await actions()).useProfile(call, name)));

  collection(
    program,
    'override',
    'model',
    "tell Slipway the server's name for a model, if the phone gives another name",
    ['slipway override set bonito sargo'],
  )
    .command('set <model> <name>')
    .description("set the server's name for a model")
    .action(
      act(async (call, model: string, name: string) => (await actions()).setOverride(call, model, name)),
    );

  collection(program, 'slot', 'port', 'name USB ports', [
    'slipway slot set A1    # then plug a phone in',
    'slipway slot set A2 1-2.4',
  ])
    .command('set <name> [port]')
    .description('name a port; with no port, name the one that you plug the next phone into')
    .action(act(async (call, name: string, port?: string) => (await actions()).setSlot(call, name, port)));

  collection(program, 'hook', 'event', 'run your own commands before and after each job', [
    'slipway hook set success -- print-label --copies 2',
  ])
    .command('set <event> <command...>')
    .description('set the command for before, success, failure or apply; it reads the job as JSON on stdin')
    .option('--timeout <seconds>', 'stop the command after this time', wholeNumber(1, 3600), 30)
    .action(
      act(async (call, event: string, command: [string, ...string[]], flags: { timeout: number }) =>
        (await actions()).setHook(call, event, command, flags.timeout),
      ),
    );
}

function collection(
  program: Command,
  kind: Actions.Kind,
  key: string,
  description: string,
  lines: string[],
): Command {
  const command = program
    .command(kind)
    .description(description)
    .addHelpText('after', examples(...lines));
  command
    .command('list', { isDefault: true })
    .description(`list all ${kind}s`)
    .action(act(async (call) => (await actions()).list(call, kind)));
  command
    .command(`remove <${key}>`)
    .description(`remove one ${kind}`)
    .action(act(async (call, name: string) => (await actions()).remove(call, kind, name)));
  return command;
}
