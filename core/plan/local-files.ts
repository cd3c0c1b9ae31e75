import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { Memo } from '../async/memo.ts';
import { abortable } from '../async/wait.ts';
import { partOf } from '../cache/blobs.ts';
import type { Cache } from '../cache/cache.ts';
import { digestStream } from '../cache/digests.ts';
import type { Wanted } from '../cache/download.ts';
import { MiB } from '../limits.ts';
import type { BuiltFile } from '../publish/built/file.ts';
import { asPayload, isPayload, stemFor } from '../publish/built/pack.ts';
import { readManifest } from '../publish/manifest.ts';
import { describeTarball, IMAGE_PARTS, PARTS } from '../publish/parts.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { readRegular } from '../store/regular-file.ts';
import { replaceFile } from '../store/replace-file.ts';

const checkedSchema = z.object({
  /** Changes whenever the file does. */
  stamp: z.string(),
  checksum: z.string(),
  size: z.int(),
  part: z.enum(PARTS),
  images: z.array(z.enum(IMAGE_PARTS)).readonly(),
});
type Checked = z.infer<typeof checkedSchema>;

export interface Storage {
  readonly cache: Cache;
  readonly stores: { readonly database: Database };
}

/** The job that did the work for all was cancelled. */
class Abandoned extends Error {}

const checking = new Memo<Checked>(0);

/** Packs a porter's file where it needs that, and reads all of it. A rootfs takes minutes, so this is done once. */
export async function checkLocalFile(
  { cache, stores }: Storage,
  file: BuiltFile,
  signal: AbortSignal,
): Promise<Checked & Pick<Wanted, 'open'>> {
  const path = resolve(file.path);
  const { ino, size, mtimeMs, ctimeMs } = await stat(path);
  const stamp = [ino, size, mtimeMs, ctimeMs].join();
  const records = new Records(stores.database, 'local file', checkedSchema);
  const isAtHand = (known: Checked): boolean =>
    known.stamp === stamp && (isPayload(file) || existsSync(join(cache.folder, known.checksum)));
  const work = async (): Promise<Checked> => {
    const known = records.get(path);
    if (known && isAtHand(known)) return known;
    const found = await (isPayload(file) ? read(file, path, signal) : pack(cache, file, signal)).catch(
      (error: unknown) => {
        throw signal.aborted ? new Abandoned() : error;
      },
    );
    records.set(path, { ...found, stamp });
    return { ...found, stamp };
  };
  for (;;) {
    try {
      const checked = await abortable(checking.get([cache.folder, path, stamp].join('\0'), work), signal);
      return { ...checked, open: (start, signal) => from(start, asPayload(file, signal)) };
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof Abandoned)) throw error;
    }
  }
}

/** Recovery would find a damaged tarball only after formatting the system. */
async function read(file: BuiltFile, packed: string, signal: AbortSignal): Promise<Omit<Checked, 'stamp'>> {
  const { part, images } = describeTarball(stemFor(file), await readManifest(packed, file.path, signal));
  const { checksum } = await digestStream(readRegular(packed, { highWaterMark: MiB, signal }));
  return { checksum, size: (await stat(packed)).size, part, images };
}

/** The draft is named like a part of a download, so that the cache removes one that a crash left. */
async function pack(cache: Cache, file: BuiltFile, signal: AbortSignal): Promise<Omit<Checked, 'stamp'>> {
  const name = randomBytes(32).toString('hex');
  const draft = partOf(join(cache.folder, name));
  await mkdir(cache.folder, { recursive: true });
  using _pin = cache.pin([{ checksum: name, size: 0 }]);
  try {
    await writeFile(draft, asPayload(file, signal), { signal });
    const found = await read(file, draft, signal);
    await replaceFile(draft, join(cache.folder, found.checksum));
    return found;
  } finally {
    await rm(draft, { force: true });
  }
}

async function* from(start: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let offset = 0;
  for await (const chunk of chunks) {
    if (offset + chunk.length > start) yield chunk.subarray(Math.max(start - offset, 0));
    offset += chunk.length;
  }
}
