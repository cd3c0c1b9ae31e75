import { Cell } from '../station/cell.ts';

/** What is open on Side-load. It outlasts the screen, so that a boot image that comes later joins its tarball. */
export const opened = new Cell<{ paths: readonly string[]; times: number }>({ paths: [], times: 0 });

export const fileName = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;

const isTarball = (path: string): boolean => /\.(tar\.[gx]z|t[gx]z)$/i.test(path);
const isImage = (path: string): boolean => /^(?!vendor|init).*(boot|recovery).*\.img$/i.test(fileName(path));

/** A tarball and an image go together, the image last. Anything else takes the place of what is open. */
export function open(path: string): void {
  const { paths, times } = opened.get();
  const [tarballs, images] = [paths.filter(isTarball), paths.filter(isImage)];
  const next = isTarball(path) ? [path, ...images] : isImage(path) ? [...tarballs, path] : [path];
  opened.set({ paths: next, times: times + 1 });
}

export function close(path: string): void {
  const { paths, times } = opened.get();
  opened.set({ paths: paths.filter((other) => other !== path), times: times + 1 });
}

/** A port's build names its tarball `device_CODENAME.tar.xz`. A server's has a checksum there. */
export function modelInName(path: string): string | undefined {
  return /^device[_-](?![\da-f]{12})(\w[\w-]*?)(_usrmerge)?( ?\(\d+\))?\.tar\./i.exec(fileName(path))?.[1];
}
