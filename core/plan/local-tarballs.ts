import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { collect } from '../async/collect.ts';
import { hasCode } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { UpdateOrder } from '../order/order.ts';
import { builtFilesAt, isFolder } from '../publish/built/folder.ts';
import { isPayload } from '../publish/built/pack.ts';
import { type Image, type ImageFile, totalSize } from '../repository/image-index.ts';
import { readRegular } from '../store/regular-file.ts';
import { type Chain, keysForImages } from '../trust/chain.ts';
import { parseSignature } from '../trust/signature.ts';
import type { InstallPass } from './install-plan.ts';
import { checkLocalFile, type Storage } from './local-files.ts';
import { nameOnPhone, type Payload } from './payload.ts';
import { type Placeable, place } from './placement.ts';

export interface LocalTarball extends Placeable, Payload {
  readonly path: string;
}

export type LocalTarballs = readonly LocalTarball[];

/** A local file in a plan. */
export interface LocalFile {
  readonly path: string;
  /** The names of the image's files that give way to it. With none, it is added. */
  readonly replaces: readonly string[];
  /** Whether a key of the server signed it. */
  readonly signed: boolean;
}

/** Recovery skips a tarball that has no signature beside it, even where it verifies none. */
const UNSIGNED = { signature: Buffer.from('unsigned\n') };

export function hasLocalTarballs({ deviceTarball, customTarball }: UpdateOrder): boolean {
  return deviceTarball !== undefined || customTarball !== undefined;
}

export async function readLocalTarballs(
  storage: Storage,
  order: UpdateOrder,
  chain: Chain,
  signal: AbortSignal,
): Promise<LocalTarballs> {
  const tarballs: LocalTarball[] = [];
  for (const flag of ['device', 'custom'] as const) {
    const given = order[`${flag}Tarball`];
    if (given === undefined) continue;
    const inFolder = isFolder(given);
    for (const file of await builtFilesAt(given, signal)) {
      const { checksum, size, open, images, part: found } = await checkLocalFile(storage, file, signal);
      // The flag says what a single tarball is for, unless it is plainly something else.
      const asked = flag === 'custom' ? flag : found === 'other' ? 'port' : found;
      const part = inFolder || file.form !== 'update' ? found : asked;
      // One recovery stops where no name has the word `device`.
      const name = `${part === 'custom' ? part : 'device'}-local-${checksum.slice(0, 12)}.tar.xz`;
      const signed = isPayload(file) ? await signatureOf(file.path, chain) : UNSIGNED;
      tarballs.push({ path: file.path, name, checksum, size, open, part, images, inFolder, ...signed });
    }
  }
  return tarballs;
}

export function swapIn(pass: InstallPass, tarballs: LocalTarballs): InstallPass {
  return { ...pass, payloads: place(pass.payloads, tarballs).files };
}

/** What the local tarballs do to a path's images. */
export function effectOf(
  tarballs: LocalTarballs,
  images: readonly Image[],
): { localFiles: LocalFile[]; remaining: ImageFile[]; addedBytes: number } {
  const own = images.flatMap(({ files }) => files);
  if (tarballs.length === 0 || own.length === 0) return { localFiles: [], remaining: own, addedBytes: 0 };
  const named = own.map((file) => ({ ...file, name: nameOnPhone(file) }));
  const { files, replaced } = place(named, tarballs);
  return {
    localFiles: tarballs.map((tarball) => ({
      path: tarball.path,
      replaces: replaced.get(tarball)?.map(({ name }) => name) ?? [],
      signed: tarball.parsed !== undefined,
    })),
    remaining: named.filter((file) => files.includes(file)),
    addedBytes: totalSize(files) - totalSize(own),
  };
}

async function signatureOf(path: string, chain: Chain): Promise<Pick<Payload, 'signature' | 'parsed'>> {
  const file = `${path}.asc`;
  if (!existsSync(file)) return UNSIGNED;
  const signature = await collect(readRegular(file), LIMITS.signatureBytes, file);
  try {
    return { signature, parsed: await parseSignature(signature, keysForImages(chain), basename(path)) };
  } catch (error) {
    if (hasCode(error, 'bad-signature')) return UNSIGNED;
    throw error;
  }
}
