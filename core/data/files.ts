import { posix } from 'node:path';
import { SlipwayError } from '../errors.ts';
import { type DataPartition, type Ownership, ROOT_USER } from '../phone/data-partition.ts';
import { msg } from '../text/message.ts';

export interface DataFile extends Ownership {
  readonly path: string;
  readonly contents: string;
}

const ROOT_FOLDER: Ownership = { mode: 0o755, ...ROOT_USER };

/** Writes a small file, with any folder that it lacks, and reads it back. `folders` gives those that are not root's. */
export async function putFile(
  partition: DataPartition,
  { path, contents, ...ownership }: DataFile,
  signal: AbortSignal,
  folders: (path: string) => Ownership = () => ROOT_FOLDER,
): Promise<void> {
  for (const folder of foldersAbove(path)) {
    // Anything else that is there, such as a link that leads out of the partition, makes this throw.
    const isThere = (await partition.stat(folder, signal))?.kind === 'folder';
    if (!isThere) await partition.makeFolder(folder, folders(folder), signal);
  }
  const bytes = Buffer.from(contents);
  await partition.write({ name: path, size: bytes.length, chunks: [bytes] }, ownership, signal);

  const stat = await partition.stat(path, signal);
  const hasOwner = stat?.mode === ownership.mode && stat.uid === ownership.uid && stat.gid === ownership.gid;
  const stored = stat?.size === bytes.length && (await partition.read(path, bytes.length, signal));
  if (!hasOwner || !stored || !stored.equals(bytes))
    throw new SlipwayError(
      'data-unusable',
      msg('{path} was written to the phone, but did not read back the same.', { path }),
    );
}

function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === '.' ? [] : [...foldersAbove(parent), parent];
}
