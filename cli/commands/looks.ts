import { type Command, Option } from 'commander';
import type { PlanFlags } from '../actions/plan.ts';
import { examples, type PathFlags, withLocalFlags, withPathFlags } from '../flags.ts';
import { advanced } from '../help.ts';
import { act } from '../run.ts';
import { osOption, withInstallFlags } from './install.ts';

/** The commands that look and change nothing. */
export function defineLooks(program: Command): void {
  program.commandsGroup('Look, and change nothing:');
  program
    .command('devices')
    .description('list the phones that are plugged in')
    .addHelpText('after', examples('slipway devices', 'slipway devices --json'))
    .action(act(async (call) => (await import('../actions/devices.ts')).devices(call)));

  program
    .command('channels')
    .description("list the server's channels")
    .option('-d, --device <model>', 'list only the channels for this model')
    .option('--hidden', 'also list hidden channels')
    .addHelpText('after', examples('slipway channels -d sargo'))
    .action(
      act(async (call, flags: { device?: string; hidden?: boolean }) =>
        (await import('../actions/channels.ts')).channels(call, flags),
      ),
    );

  program
    .command('builds')
    .description("list a channel's builds, which --revision can name")
    .requiredOption('-c, --channel <name>', 'a channel, or a track such as rc of the newest release')
    .requiredOption('-d, --device <model>', "the model's codename on the server, such as sargo")
    .addHelpText('after', examples('slipway builds -c stable -d sargo'))
    .action(
      act(async (call, flags: { channel: string; device: string }) =>
        (await import('../actions/channels.ts')).builds(call, flags),
      ),
    );

  withInstallFlags(
    withLocalFlags(withPathFlags(program.command('plan'))),
    'show the steps of a first install',
  )
    .description('show what an update would install, and why')
    .option('-s, --serial <serial>', 'show the plan for this phone')
    .addOption(osOption().implies({ install: true }))
    .addOption(
      advanced(
        new Option('--index <file>', 'use this index.json, with no server, phone or signature').conflicts([
          'serial',
          'install',
          'deviceTarball',
          'customTarball',
        ]),
      ),
    )
    .addHelpText(
      'after',
      examples(
        'slipway plan -s 0123ABCD',
        'slipway plan -d sargo -c stable -b 12',
        'slipway plan -s 0123ABCD --device-tarball device_sargo.tar.xz',
        'slipway plan --index index.json -b 12',
      ),
    )
    .action(act(async (call, flags: PlanFlags) => (await import('../actions/plan.ts')).plan(call, flags)));

  withPathFlags(program.command('doctor'))
    .description('check this computer, the server and the phones')
    .option('-s, --serial <serial...>', 'check only these phones; may be repeated')
    .addHelpText('after', examples('slipway doctor', 'slipway doctor -s 0123ABCD -c stable'))
    .action(
      act(async (call, flags: PathFlags & { serial?: string[] }) =>
        (await import('../actions/doctor.ts')).doctor(call, flags),
      ),
    );
}
