import { resolve } from 'node:path';
import { SlipwayError } from '../../core/errors.ts';
import { readImages } from '../../core/inspect/partition-images.ts';
import type { Invocation } from '../invocation.ts';
import { runOrder } from './jobs.ts';

export interface FlashFlags {
  readonly serial?: string[];
  readonly yes?: boolean;
  readonly ignoreBattery?: boolean;
}

export async function flash(call: Invocation, paths: readonly string[], flags: FlashFlags): Promise<number> {
  const { serial, yes, ignoreBattery } = flags;
  if (!serial) {
    throw new SlipwayError('usage', 'Say which phone gets the images.', {
      remedy: 'Give -s SERIAL. `slipway devices` lists the serials.',
    });
  }
  const images = paths.map((path) => resolve(path));
  // Nobody is asked about images that cannot be written. With --yes, each phone's result says why.
  if (!yes) await readImages(images);
  return runOrder(call, { kind: 'flash', images, ignoreBattery }, { serial }, yes);
}
