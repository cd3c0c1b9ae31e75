import type { Command } from 'commander';
import type { FlashFlags } from '../actions/flash.ts';
import { examples, repeated } from '../flags.ts';
import { act } from '../run.ts';

export function defineFlash(program: Command): void {
  program
    .command('flash <image...>')
    .description("write a port's images to a phone through its bootloader, and keep the data")
    // The images follow it, so it takes one serial at a time.
    .option('-s, --serial <serial>', 'the phone with this serial; may be repeated', repeated)
    .option('-y, --yes', 'write without asking first')
    .option('--ignore-battery', 'continue even if the battery is low')
    .addHelpText(
      'after',
      '\nNAME.img is written to the partition NAME. A folder stands for all the images in it.',
    )
    .addHelpText(
      'after',
      examples(
        'slipway flash -s 0123ABCD boot.img',
        'slipway flash -s 0123ABCD boot.img dtbo.img --yes',
        'slipway flash -s 0123ABCD out/images',
      ),
    )
    .action(
      act(async (call, images: string[], flags: FlashFlags) =>
        (await import('../actions/flash.ts')).flash(call, images, flags),
      ),
    );
}
