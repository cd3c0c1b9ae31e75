import type { Command } from 'commander';
import type { Track } from '../../core/publish/tree.ts';
import type * as Actions from '../actions/manage.ts';
import { examples, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/manage.ts');

export function withTrackFlags(command: Command): Command {
  return command
    .requiredOption('-c, --channel <name>', 'the channel')
    .requiredOption('-d, --device <model>', "the server's name for the model");
}

export function defineManage(program: Command): void {
  const tree = program
    .command('tree')
    .description("manage a published tree's builds, channels and keys")
    .addHelpText(
      'after',
      examples('slipway tree pull tree -c stable -d sargo 12', 'slipway tree rotate tree'),
    );
  const define = (name: string, description: string, example = ''): Command =>
    tree
      .command(name)
      .description(description)
      .argument('<folder>', 'the tree')
      .addHelpText('after', examples(`slipway tree ${name} tree ${example}`.trimEnd()));
  defineBuilds(define);
  defineChannels(define);
  defineKeys(define);
  define('repair', 'finish a change that was interrupted by a crash').action(
    act(async (call, folder: string) => (await actions()).repairTree(call, folder)),
  );
}

type Define = (name: string, description: string, example?: string) => Command;

function defineBuilds(define: Define): void {
  withTrackFlags(define('phase', 'offer a build to a percentage of phones', '-c stable -d sargo 12 50'))
    .argument('<build>', 'its number', wholeNumber())
    .argument('<percentage>', 'from 0 to 100', wholeNumber(0, 100))
    .action(
      act(async (call, folder: string, build: number, percentage: number, track: Track) =>
        (await actions()).phase(call, folder, track, build, percentage),
      ),
    );
  withTrackFlags(
    define('pull', 'withdraw a build, so that phones get the previous one', '-c stable -d sargo 12'),
  )
    .argument('<build>', 'its number', wholeNumber())
    .action(
      act(async (call, folder: string, build: number, track: Track) =>
        (await actions()).pull(call, folder, track, build),
      ),
    );
  withTrackFlags(define('drop', 'delete old builds and their files', '-c devel -d sargo --keep 5'))
    .requiredOption('--keep <count>', 'the number of newest builds to keep', wholeNumber(1))
    .action(
      act(async (call, folder: string, flags: Actions.DropFlags) =>
        (await actions()).drop(call, folder, flags),
      ),
    );
}

function defineChannels(define: Define): void {
  const links = {
    alias: 'give a channel a second name, which phones keep',
    redirect: 'send the phones of one channel to another channel',
  };
  for (const kind of ['alias', 'redirect'] as const) {
    define(kind, links[kind], 'stable 24.04/stable')
      .argument('<name>', 'a new name, or an existing alias or redirect')
      .argument('<target>', 'the channel with the builds')
      .action(
        act(async (call, folder: string, name: string, target: string) =>
          (await actions()).link(call, folder, kind, name, target),
        ),
      );
  }
  for (const [name, description] of [
    ['hide', 'hide a channel from lists; phones can still use it'],
    ['show', 'list a hidden channel again'],
  ] as const) {
    define(name, description, 'devel')
      .argument('<channel>', 'its name')
      .action(
        act(async (call, folder: string, channel: string) =>
          (await actions()).hide(call, folder, channel, name === 'hide'),
        ),
      );
  }
}

function defineKeys(define: Define): void {
  define('rotate', 'replace the image-signing key, and sign everything again').action(
    act(async (call, folder: string) => (await actions()).rotate(call, folder)),
  );
  define('blacklist', 'revoke a replaced key; this cannot be undone', 'FINGERPRINT')
    .argument('<fingerprint>', 'as `rotate` or `device-key` printed it')
    .action(act(async (call, folder: string, key: string) => (await actions()).blacklist(call, folder, key)));
  withTrackFlags(
    define('device-key', "add or replace one model's own signing key in a channel", '-c stable -d sargo'),
  ).action(
    act(async (call, folder: string, track: Track) => (await actions()).deviceKey(call, folder, track)),
  );
}
