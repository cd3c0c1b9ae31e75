import { KiB } from '../limits.ts';
import type { Image } from '../repository/image-index.ts';
import { type Chain, keyringsToLoad } from '../trust/chain.ts';

const BLOCK = 4 * KiB;
/** For the command file and recovery's log. */
const RESERVE = 64 * KiB;

export function isFull(images: readonly Image[]): boolean {
  return images.some(({ type }) => type === 'full');
}

export function onDisk(bytes: number): number {
  return Math.ceil(bytes / BLOCK) * BLOCK;
}

/** The space that images take in a phone's cache, with their signatures and keyrings. */
export function spaceFor(images: readonly Image[], chain: Chain): number {
  const sizes = [
    ...images.flatMap(({ files }) => files.map(({ size }) => size)),
    ...keyringsToLoad(chain).map(({ file }) => file.bytes.length),
  ];
  return sizes.reduce((sum, size) => sum + onDisk(size) + BLOCK, RESERVE);
}

/** Splits a path into reboots: after each `bootme`, and wherever the cache would overflow. */
export function splitIntoPasses(images: readonly Image[], chain: Chain, capacity: number): Image[][] {
  const passes: Image[][] = [];
  for (const image of images) {
    const pass = passes.at(-1);
    if (pass && !pass.at(-1)?.bootme && spaceFor([...pass, image], chain) <= capacity) pass.push(image);
    else passes.push([image]);
  }
  return passes;
}
