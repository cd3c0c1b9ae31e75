import type { Command } from 'commander';
import type * as Actions from '../actions/settings.ts';
import { examples, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/settings.ts');

export function defineSettings(program: Command): void {
  program.commandsGroup('Set up:');
  const settings = program
    .command('settings')
    .description('show and change the settings, which the window shares')
    .addHelpText('after', examples('slipway settings', 'slipway settings set download_limit 2M'));
  settings
    .command('list', { isDefault: true })
    .description('show them all')
    .action(act(async (call) => (await actions()).listSettings(call)));
  settings
    .command('get <key>')
    .description('show one')
    .action(act(async (call, key: string) => (await actions()).getSetting(call, key)));
  settings
    .command('set <key> <value>')
    .description('change one, also for jobs that are running')
    .action(act(async (call, key: string, value: string) => (await actions()).setSetting(call, key, value)));
  settings
    .command('unset <key>')
    .description('put one back to its default')
    .action(act(async (call, key: string) => (await actions()).setSetting(call, key, undefined)));

  const profile = collection(program, 'profile', 'name', 'keep servers under names', [
    'slipway profile set lab --server https://images.example --archive-master root.tar.xz',
    'slipway profile use lab',
  ]);
  profile
    .command('set <name>')
    .description('save --server, --archive-master, --ca, --proxy and --allow-http under a name')
    .action(act(async (call, name: string) => (await actions()).setProfile(call, name)));
  profile
    .command('use [name]')
    .description('use it from now on; with no name, UBports')
    .action(act(async (call, name?: string) => (await actions()).useProfile(call, name)));

  collection(program, 'override', 'model', "keep the server's name for a model that calls itself otherwise", [
    'slipway override set bonito sargo',
  ])
    .command('set <model> <name>')
    .description('set one')
    .action(
      act(async (call, model: string, name: string) => (await actions()).setOverride(call, model, name)),
    );

  collection(program, 'slot', 'port', 'name USB ports', [
    'slipway slot set A1    # then plug a phone in',
    'slipway slot set A2 1-2.4',
  ])
    .command('set <name> [port]')
    .description('name a port; with none given, the one that the next phone is plugged into')
    .action(act(async (call, name: string, port?: string) => (await actions()).setSlot(call, name, port)));

  collection(program, 'hook', 'event', 'run commands around each job', [
    'slipway hook set success -- print-label --copies 2',
  ])
    .command('set <event> <command...>')
    .description('set the command for before, success, failure or apply; it gets the record on stdin')
    .option('--timeout <seconds>', 'how long it may take', wholeNumber(1, 3600), 30)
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
    .description('list them')
    .action(act(async (call) => (await actions()).list(call, kind)));
  command
    .command(`remove <${key}>`)
    .description('remove one')
    .action(act(async (call, name: string) => (await actions()).remove(call, kind, name)));
  return command;
}
