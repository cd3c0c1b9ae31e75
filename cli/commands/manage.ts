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
  define('repair', 'finish a change that a crash left half made').action(
    act(async (call, folder: string) => (await actions()).repairTree(call, folder)),
  );
}

type Define = (name: string, description: string, example?: string) => Command;

function defineBuilds(define: Define): void {
  withTrackFlags(define('phase', 'offer a build to a share of phones', '-c stable -d sargo 12 50'))
    .argument('<build>', 'its number', wholeNumber())
    .argument('<percentage>', 'the share', wholeNumber(0, 100))
    .action(
      act(async (call, folder: string, build: number, percentage: number, track: Track) =>
        (await actions()).phase(call, folder, track, build, percentage),
      ),
    );
  withTrackFlags(define('pull', 'withdraw a build; phones get the one before', '-c stable -d sargo 12'))
    .argument('<build>', 'its number', wholeNumber())
    .action(
      act(async (call, folder: string, build: number, track: Track) =>
        (await actions()).pull(call, folder, track, build),
      ),
    );
  withTrackFlags(define('drop', 'delete old builds and their files', '-c devel -d sargo --keep 5'))
    .requiredOption('--keep <count>', 'how many of the newest stay', wholeNumber(1))
    .action(
      act(async (call, folder: string, flags: Actions.DropFlags) =>
        (await actions()).drop(call, folder, flags),
      ),
    );
}

function defineChannels(define: Define): void {
  const links = {
    alias: 'make a channel that follows another; phones stay on it',
    redirect: 'make a name that leads to another channel; phones move there',
  };
  for (const kind of ['alias', 'redirect'] as const) {
    define(kind, links[kind], 'stable 24.04/stable')
      .argument('<name>', 'the new channel, or one to point elsewhere')
      .argument('<target>', 'the channel with the builds')
      .action(
        act(async (call, folder: string, name: string, target: string) =>
          (await actions()).link(call, folder, kind, name, target),
        ),
      );
  }
  for (const [name, description] of [
    ['hide', 'leave a channel out of lists; it still works by name'],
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
  define('blacklist', 'revoke a key that was replaced, for good', 'FINGERPRINT')
    .argument('<fingerprint>', 'as `rotate` or `device-key` printed it')
    .action(act(async (call, folder: string, key: string) => (await actions()).blacklist(call, folder, key)));
  withTrackFlags(
    define('device-key', "add or replace one model's own signing key in a channel", '-c stable -d sargo'),
  ).action(
    act(async (call, folder: string, track: Track) => (await actions()).deviceKey(call, folder, track)),
  );
}
