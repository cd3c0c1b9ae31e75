import type { Manifest } from './manifest.ts';

export const IMAGE_PARTS = ['boot.img', 'recovery.img'] as const;
export type ImagePart = (typeof IMAGE_PARTS)[number];

/** What a tarball is to a build, in the order that they are applied. `android` is Halium's image. */
export const PARTS = ['rootfs', 'android', 'port', 'other', ...IMAGE_PARTS] as const;
export type Part = (typeof PARTS)[number];

export interface Described {
  /** The file's name, without its hash and ending. */
  readonly stem: string;
  readonly part: Part;
  /** Those that it writes, of `boot.img` and `recovery.img`. */
  readonly images: readonly ImagePart[];
}

/** Only a whole system has one of these. The path starts at the system's root. */
export function marksRootfs(path: string): boolean {
  return /^((etc|usr\/lib)\/os-release|(usr\/)?sbin\/init)$/.test(path);
}

export function describeTarball(stem: string, entries: readonly Pick<Manifest[number], 'path'>[]): Described {
  const has = (test: (path: string) => boolean): boolean => entries.some(({ path }) => test(path));
  const images = IMAGE_PARTS.filter((image) => has((path) => path === `partitions/${image}`));
  const as = (part: Part): Described => ({ stem, part, images });
  const isNamedPort = /^(device|boot)(?![a-z])/.test(stem);
  const image = IMAGE_PARTS.find((name) => name === stem);
  if (image) return as(image);
  if (!isNamedPort && has((path) => path.startsWith('system/') && marksRootfs(path.slice(7))))
    return as('rootfs');
  if (/^(rootfs|ubports|ubuntu)$/.test(stem)) return as('rootfs');
  // An older port's tarball holds Android too.
  if (images.includes('boot.img')) return as('port');
  if (has((path) => /^system\/var\/lib\/lxc\/android\/(android-rootfs|system)\.img$/.test(path)))
    return as('android');
  return as(isNamedPort ? 'port' : /^halium(?![a-z])/.test(stem) ? 'android' : 'other');
}

/** A build of the given tarballs, with each part of the last build that they do not replace. */
export function mergeParts<T extends Described>(last: readonly T[], given: readonly T[]): T[] {
  const successors = new Map<T, T>();
  const pair = (isSame: (old: T, next: T) => boolean): void => {
    for (const next of given.filter((one) => ![...successors.values()].includes(one))) {
      const old = last.find((one) => !successors.has(one) && isSame(one, next));
      if (old) successors.set(old, next);
    }
  };
  pair((old, next) => old.part === 'rootfs' && next.part === 'rootfs');
  pair((old, next) => old.stem === next.stem && old.part !== 'rootfs' && next.part !== 'rootfs');
  pair((old, next) => old.part === next.part && old.part !== 'other');

  // An old bare image would be written over the new one. And extras belong to the rootfs that they came with.
  const isOutdated = ({ part }: T): boolean =>
    given.some(
      (next) => next.images.some((image) => image === part) || (part === 'other' && next.part === 'rootfs'),
    );
  const merged = last.flatMap((old) => successors.get(old) ?? (isOutdated(old) ? [] : [old]));
  if (merged.every((one) => given.includes(one))) return [...given];
  for (const next of given.filter((one) => !merged.includes(one))) {
    const rank = PARTS.indexOf(next.part);
    merged.splice(merged.findLastIndex(({ part }) => PARTS.indexOf(part) <= rank) + 1, 0, next);
  }
  return merged;
}
