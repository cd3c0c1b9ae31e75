import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** A file in the cache's folder: `CHECKSUM` when whole, `CHECKSUM.part` until then. */
export interface BlobFile {
  readonly checksum: string;
  readonly path: string;
  readonly size: number;
  readonly complete: boolean;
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
