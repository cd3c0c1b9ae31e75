import * as z from 'zod';
import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Image } from '../repository/image-index.ts';
import { validate } from '../text/validate.ts';
import { checkOwnsBuilds, editExistingTree } from './edit.ts';
import type { Track, Tree } from './tree.ts';

export async function setPhase(tree: Tree, track: Track, version: number, percentage: number): Promise<void> {
  validate(percentage, z.int().min(0).max(100), 'The percentage');
  await editImages(tree, track, (images) => withPhase(images, track, version, percentage));
}

/**
 * The full image stays, at 0%, so that its number is never used again. The delta into it goes: clients
 * follow deltas to their end, so with it no path would end on the build before.
 */
export async function pullBuild(tree: Tree, track: Track, version: number): Promise<void> {
  await editImages(tree, track, (images) =>
    withPhase(images, track, version, 0).filter(
      (image) => image.version !== version || image.type === 'full',
    ),
  );
}

/**
 * Keeps the newest `keep` builds that are not pulled, all after them, and the full images that phones must start on
 * their way there. Gives the builds that went.
 */
export async function dropOldBuilds(tree: Tree, track: Track, keep: number): Promise<number[]> {
  validate(keep, z.int().min(1), 'The number of builds to keep');
  let dropped: number[] = [];
  await editImages(tree, track, (images) => {
    const builds = images.filter(({ type }) => type === 'full');
    const oldest = builds.filter(({ phasedPercentage }) => phasedPercentage > 0).at(-keep)?.version ?? 0;
    const stays = (image: Image): boolean => image.version >= oldest || mustBeStarted(image);
    dropped = builds.filter((image) => !stays(image)).map(({ version }) => version);
    return images.filter(stays);
  });
  return dropped;
}

function mustBeStarted({ type, bootme, phasedPercentage }: Image): boolean {
  return type === 'full' && bootme && phasedPercentage > 0;
}

/** To a client `bootme` is only a cost, which a later full image avoids. So that one gets a `minversion`. */
export function withoutShortcuts(images: readonly Image[]): Image[] {
  const stops = images.filter(mustBeStarted).map(({ version }) => version);
  const pulled = images.filter(({ bootme, phasedPercentage }) => bootme && phasedPercentage === 0);
  return images.flatMap((image) => {
    const stop = Math.max(0, ...stops.filter((version) => version < image.version));
    if (image.base !== undefined) return image.base < stop ? [] : [image];
    const own = pulled.some(({ version }) => version === image.minversion) ? 0 : image.minversion;
    return [{ ...image, minversion: Math.max(own, stop) }];
  });
}

function editImages(tree: Tree, track: Track, change: (images: readonly Image[]) => Image[]): Promise<void> {
  return editExistingTree(tree, never(), async (editor) => {
    checkOwnsBuilds(editor, track.channel);
    await editor.setImages(track, withoutShortcuts(change(await editor.images(track))));
  });
}

function withPhase(images: readonly Image[], track: Track, version: number, percentage: number): Image[] {
  if (!images.some((image) => image.version === version)) {
    throw new SlipwayError('unknown-build', `${track.channel} has no build ${version} for ${track.device}.`, {
      remedy: 'Run `slipway inspect` on the tree to see its builds.',
    });
  }
  return images.map((image) =>
    image.version === version ? { ...image, phasedPercentage: percentage } : image,
  );
}
