import { createHash, randomBytes } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { abortable, sleep } from '../async/wait.ts';
import { partOf, sizeOf } from '../cache/blobs.ts';
import type { Cache } from '../cache/cache.ts';
import { hasCode, SlipwayError } from '../errors.ts';
import type { Locks } from '../store/locks.ts';
import { replaceFile } from '../store/replace-file.ts';
import { msg } from '../text/message.ts';

/** A file that lies whole in the cache, and was held against its checksum. */
export interface CachedFile {
  readonly name: string;
  readonly checksum: string;
  readonly size: number;
  readonly path: string;
}

interface NewFile {
  readonly name: string;
  readonly size: number;
  readonly chunks: AsyncIterable<Buffer>;
}

const LOCK_POLL_MS = 50;

/** One job's hold on files that come into the cache by other ways than a download: from an archive, or from a person. */
export class CachedFiles implements Disposable {
  readonly #cache: Cache;
  readonly #locks: Locks;
  readonly #held = new DisposableStack();

  constructor(cache: Cache, locks: Locks) {
    this.#cache = cache;
    this.#locks = locks;
  }

  /** Undefined where the cache lacks it, or had only a damaged copy. */
  async find(name: string, checksum: string, signal: AbortSignal): Promise<CachedFile | undefined> {
    const path = join(this.#cache.folder, checksum);
    this.#held.use(this.#cache.pin([{ checksum, size: 0 }]));
    const size = sizeOf(path);
    if (size === undefined) return undefined;
    const open = (): never => {
      throw new SlipwayError('checksum-mismatch', msg('{name} was removed from the cache.', { name }));
    };
    try {
      await abortable(
        this.#held.use(this.#cache.lease({ name, checksum, size, open })).download.digests,
        signal,
      );
      return { name, checksum, size, path };
    } catch (error) {
      if (hasCode(error, 'checksum-mismatch')) return undefined;
      throw error;
    }
  }

  /** Stores the bytes under their checksum, unless `wanted` lists the checksums to keep and lacks theirs. */
  async add(file: NewFile, signal: AbortSignal, wanted?: readonly string[]): Promise<CachedFile | undefined> {
    // Named like a partial download, so that the cache can clear it away after a crash.
    const draft = { checksum: randomBytes(32).toString('hex'), size: file.size };
    const path = partOf(join(this.#cache.folder, draft.checksum));
    using _pin = this.#cache.pin([draft]);
    this.#cache.makeRoom([draft]);
    this.#cache.checkDisk([draft]);
    const hash = createHash('sha256');
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const chunk of file.chunks) {
        signal.throwIfAborted();
        hash.update(chunk);
        yield chunk;
      }
    }
    try {
      await writeFile(path, hashed());
      const checksum = hash.digest('hex');
      if (wanted && !wanted.includes(checksum)) return undefined;
      const known = await this.find(file.name, checksum, signal);
      if (!known) await replaceFile(path, join(this.#cache.folder, checksum));
      return known ?? (await this.find(file.name, checksum, signal));
    } finally {
      await rm(path, { force: true });
    }
  }

  /** Waits until no other job, in any process, works on the file with this checksum. */
  async lock(checksum: string, signal: AbortSignal): Promise<Disposable> {
    for (; ; await sleep(LOCK_POLL_MS, signal)) {
      const lock = this.#locks.tryLock(`firmware ${checksum}`);
      if (lock) return lock;
    }
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }
}
