import type { ImagePart, Part } from '../publish/parts.ts';

export interface Placeable {
  readonly part: Part | 'custom';
  readonly images: readonly ImagePart[];
  /** It is one of a fake-OTA folder's tarballs, which keep their order. */
  readonly inFolder: boolean;
}

interface Named {
  readonly name: string;
}

/** Puts local tarballs among a full image's files, each in the place of its kind. The version file stays last. */
export function place<Own extends Named, Local extends Placeable>(
  image: readonly Own[],
  tarballs: readonly Local[],
): { files: (Own | Local)[]; replaced: Map<Local, Own[]> } {
  const own = image.slice(0, -1);
  const files: (Own | Local)[] = [...image];
  const replaced = new Map<Local, Own[]>();
  for (const [at, tarball] of tarballs.entries()) {
    const isLeft = (file: Own | undefined): file is Own => file !== undefined && files.includes(file);
    const same = [counterpartOf(tarball, own)].find(isLeft);
    // A bare image that was published later would be written over the tarball's own.
    const bare = own.filter(({ name }) => tarball.images.some((image) => name.startsWith(`${image}-`)));
    const previous = tarballs[at - 1];
    const after = tarball.inFolder && previous?.inFolder ? files.indexOf(previous) + 1 : undefined;
    const usual = tarball.part === 'rootfs' ? 0 : (after ?? files.length - 1);
    files.splice(Math.max(same ? files.indexOf(same) : usual, after ?? 0), 0, tarball);
    const gone = [same, ...bare].filter(isLeft);
    for (const file of gone) files.splice(files.indexOf(file), 1);
    replaced.set(tarball, gone);
  }
  return { files, replaced };
}

/** Where an image has `boot-*`, that is the port's own tarball, and `device-*` is Android. */
function counterpartOf<Own extends Named>(
  { part, inFolder }: Placeable,
  own: readonly Own[],
): Own | undefined {
  const named = (pattern: RegExp): Own | undefined => own.find(({ name }) => pattern.test(name));
  const [boot, device] = [named(/^boot(?![a-z]|\.img-)/), named(/^device/)];
  if (part === 'port') return boot ?? device;
  if (part === 'android') return named(/^halium/) ?? (boot || !inFolder ? device : undefined);
  if (part === 'custom') return named(/^custom/);
  if (part !== 'rootfs') return undefined;
  return named(/^(?!device|boot|recovery|halium|custom|keyring)/);
}
