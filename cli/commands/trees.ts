import { type Command, Option } from 'commander';
import type { HostFlags } from '../actions/host.ts';
import type { InspectFlags } from '../actions/inspect.ts';
import type { MirrorFlags } from '../actions/mirror.ts';
import type { PublishFlags } from '../actions/publish.ts';
import { examples, repeated, wholeNumber } from '../flags.ts';
import { act } from '../run.ts';
import { withInstallFlags } from './install.ts';
import { defineManage, withTrackFlags } from './manage.ts';

export function defineTrees(program: Command): void {
  program.commandsGroup('Your own server:');
  withInstallFlags(program.command('mirror <folder>'), "also each model's install recipe and firmware")
    .description('copy and check channels, for computers that have no network')
    .option('-c, --channel <name>', 'a channel; may be repeated', repeated)
    .option('-d, --device <model>', 'a model; may be repeated', repeated)
    .option('--everything', 'also copy older full images, now and in later runs')
    .addOption(
      new Option('--revision <number>', 'copy only this build; `slipway builds` lists them')
        .argParser(wholeNumber(-1))
        .conflicts('everything'),
    )
    .option('--allow-stale-index', 'accept an index that is older than one seen before')
    .addHelpText(
      'after',
      examples(
        'slipway mirror /media/stick -c stable -d sargo -d FP4',
        'slipway mirror /media/stick    # update the channels that it already has',
        'slipway update --all --server /media/stick',
      ),
    )
    .action(
      act(async (call, folder: string, flags: MirrorFlags) =>
        (await import('../actions/mirror.ts')).mirrorInto(call, folder, flags),
      ),
    );

  withTrackFlags(program.command('publish <folder> <file...>'))
    .description('add a build to a signed tree; the first run creates the tree')
    .option(
      '--description <[language=]text>',
      'such as "Faster" or fr="Plus rapide"; may be repeated',
      repeated,
    )
    .option('--tag <name>', 'the name that people know the build by, such as OTA-12')
    .option(
      '--minversion <number>',
      'only phones with this build or a newer one get the full image',
      wholeNumber(),
    )
    .option('--bootme', 'phones must start this build before they get a later one')
    .option('--phase <percentage>', 'offer the build to this percentage of phones', wholeNumber(0, 100))
    .option('--replace-all', 'publish only these files, and keep no part of the last build')
    .addHelpText(
      'after',
      '\nA file is an update tarball, a rootfs (.tar.gz or .tar.xz), a boot.img, a recovery.img or a\nfake-OTA folder. Each replaces the same part of the last build. The other parts are kept.',
    )
    .addHelpText(
      'after',
      examples(
        'slipway publish tree -c devel -d sargo rootfs.tar.gz halium.tar.xz device_sargo.tar.xz',
        'slipway publish tree -c devel -d sargo ota',
        'slipway publish tree -c devel -d sargo boot.img',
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
    .option('--port <number>', 'the port; 0 chooses a free one', wholeNumber(0, 65_535), 8443)
    .option('--listen <address>', 'the address; 0.0.0.0 allows other computers to connect', '127.0.0.1')
    .addHelpText('after', examples('slipway host tree', 'slipway host /media/stick --listen 0.0.0.0'))
    .action(
      act(async (call, folder: string, flags: HostFlags) =>
        (await import('../actions/host.ts')).host(call, folder, flags),
      ),
    );

  program
    .command('inspect <path>')
    .description("show what is in a port's file or folder, a keyring or a tree, and list its problems")
    .option('--files', 'list every path that a tarball adds or removes')
    .addHelpText(
      'after',
      examples(
        'slipway inspect tree',
        'slipway inspect ota',
        'slipway inspect out/images',
        'slipway inspect rootfs.tar.gz --files',
        'slipway inspect tree/gpg/image-signing.tar.xz',
      ),
    )
    .action(
      act(async (call, path: string, flags: InspectFlags) =>
        (await import('../actions/inspect.ts')).inspectPath(call, path, flags),
      ),
    );
}
