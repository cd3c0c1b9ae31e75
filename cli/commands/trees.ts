import type { Command } from 'commander';
import type { HostFlags } from '../actions/host.ts';
import type { InspectFlags } from '../actions/inspect.ts';
import type { MirrorFlags } from '../actions/mirror.ts';
import type { PublishFlags } from '../actions/publish.ts';
import { examples, repeated, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';
import { defineManage, withTrackFlags } from './manage.ts';

export function defineTrees(program: Command): void {
  program.commandsGroup('Your own server:');
  program
    .command('mirror <folder>')
    .description('copy channels and models, verified, for stations with no network')
    .option('-c, --channel <name>', 'a channel; may be repeated', repeated)
    .option('-d, --device <model>', 'a model; may be repeated', repeated)
    .option('--everything', 'older full images too, from now on')
    .option('--allow-stale-index', 'accept an index older than one already seen')
    .addHelpText(
      'after',
      examples(
        'slipway mirror /media/stick -c stable -d sargo -d FP4',
        'slipway mirror /media/stick    # bring what it holds up to date',
        'slipway update --all --server /media/stick',
      ),
    )
    .action(
      act(async (call, folder: string, flags: MirrorFlags) =>
        (await import('../actions/mirror.ts')).mirrorInto(call, folder, flags),
      ),
    );

  withTrackFlags(program.command('publish <folder> <tarball...>'))
    .description('add a build to a signed tree, which is made on first use')
    .option(
      '--description <[language=]text>',
      'such as "Faster" or fr="Plus rapide"; may be repeated',
      repeated,
    )
    .option('--tag <name>', 'the name that people know the build by, such as OTA-12')
    .option('--minversion <number>', 'the oldest build that may take its full image', wholeNumber())
    .option('--bootme', 'phones must start it before they take a later one')
    .option('--phase <percentage>', 'offer it to this share of phones', wholeNumber(0, 100))
    .addHelpText(
      'after',
      examples(
        'slipway publish tree -c devel -d sargo rootfs.tar.xz device.tar.xz',
        'slipway publish tree -c stable -d sargo rootfs.tar.xz --description "Camera fix" --phase 10',
      ),
    )
    .action(
      act(async (call, folder: string, tarballs: string[], flags: PublishFlags) =>
        (await import('../actions/publish.ts')).publish(call, folder, tarballs, flags),
      ),
    );

  defineManage(program);

  program
    .command('host <folder>')
    .description('serve a tree or a mirror over HTTPS, until Ctrl-C')
    .option('--port <number>', '0 takes a free one', wholeNumber(0, 65_535), 8443)
    .option('--listen <address>', '0.0.0.0 lets other computers in', '127.0.0.1')
    .addHelpText('after', examples('slipway host tree', 'slipway host /media/stick --listen 0.0.0.0'))
    .action(
      act(async (call, folder: string, flags: HostFlags) =>
        (await import('../actions/host.ts')).host(call, folder, flags),
      ),
    );

  program
    .command('inspect <path>')
    .description('describe a tarball, a keyring or a whole tree, and all that is broken in it')
    .option('--files', "list a tarball's every entry and removal")
    .addHelpText(
      'after',
      examples(
        'slipway inspect tree',
        'slipway inspect rootfs.tar.xz --files',
        'slipway inspect tree/gpg/image-signing.tar.xz',
      ),
    )
    .action(
      act(async (call, path: string, flags: InspectFlags) =>
        (await import('../actions/inspect.ts')).inspectPath(call, path, flags),
      ),
    );
}
