import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { totalSize } from '../repository/image-index.ts';

/** A file in the cache's folder: `CHECKSUM` when whole, `CHECKSUM.part` until then. */
export interface BlobFile {
  readonly checksum: string;
  readonly path: string;
  readonly size: number;
  readonly complete: boolean;
}

export function blobsIn(cacheFolder: string): string {
  return join(cacheFolder, 'blobs');
}

export function partOf(path: string): string {
  return `${path}.part`;
}

export function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

export function listBlobs(folder: string): BlobFile[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder).flatMap((name) => {
    const [, checksum, part] = /^([0-9a-f]{40}|[0-9a-f]{64})(\.part)?$/.exec(name) ?? [];
    const path = join(folder, name);
    const size = sizeOf(path);
    return checksum === undefined || size === undefined ? [] : [{ checksum, path, size, complete: !part }];
  });
}

/**
 * Removes the file that was written longest ago, unless `keep` bytes or fewer are left. It heeds no pin, so it is
 * only for a home whose database cannot be opened: no process is at work there.
 */
export function removeOldest(folder: string, keep: number): BlobFile | undefined {
  const blobs = listBlobs(folder).sort((a, b) => statSync(a.path).mtimeMs - statSync(b.path).mtimeMs);
  const [oldest] = blobs;
  if (!oldest || totalSize(blobs) <= keep) return undefined;
  rmSync(oldest.path);
  return oldest;
}
