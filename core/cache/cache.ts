import { createReadStream, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';
import { totalSize } from '../repository/image-index.ts';
import type { Database } from '../store/database.ts';
import { freeBytes } from '../store/disk.ts';
import type { Locks } from '../store/locks.ts';
import { Records } from '../store/records.ts';
import { msg, sentences, size } from '../text/message.ts';
import { type BlobFile, blobsIn, listBlobs, partOf, sizeOf } from './blobs.ts';
import { digestStream } from './digests.ts';
import { Download, type DownloadView, type Wanted } from './download.ts';
import { type Proof, proofSchema } from './proof.ts';
import { Throttle } from './throttle.ts';

export interface CacheEntry {
  readonly checksum: string;
  readonly name: string;
  /** Bytes on disk. */
  readonly size: number;
  readonly complete: boolean;
  readonly usedAt: string;
  readonly inUse: boolean;
}

/** Each is read whenever it is needed, and 0 means no limit. */
export interface CacheLimits {
  readonly bytes: () => number;
  readonly bytesPerSecond: () => number;
}

/** One user's hold on a download. The download runs while any holder is not paused. */
export interface Lease extends Disposable {
  readonly download: Download;
  setPaused(paused: boolean): void;
}

type Sized = Pick<Wanted, 'checksum' | 'size'>;

const useSchema = z.object({ name: z.string(), usedAt: z.string(), proof: proofSchema.optional() });

/** Kept free, so that a job can still be recorded. */
const DISK_RESERVE = 512 * KiB;

/** What the cache's list says of a file that the database does not know. */
export function unnamedEntry({ checksum, size, complete }: BlobFile): CacheEntry {
  return { checksum, name: checksum, size, complete, usedAt: new Date(0).toJSON(), inUse: false };
}

/** Payloads by checksum: one download for any number of phones, shared safely between processes. */
export class Cache {
  /** A download moved, or the cache's contents changed. */
  readonly changed = new Emitter();
  readonly folder: string;
  readonly #database: Database;
  readonly #locks: Locks;
  readonly #limits: CacheLimits;
  readonly #throttle: Throttle;
  readonly #uses: Records<z.infer<typeof useSchema>>;
  readonly #current = new Map<string, Download>();
  readonly #holders = new Map<Download, Set<{ paused: boolean }>>();
  readonly #closing = new Set<Promise<void>>();

  constructor(cacheFolder: string, database: Database, locks: Locks, limits: CacheLimits) {
    this.folder = blobsIn(cacheFolder);
    this.#database = database;
    this.#locks = locks;
    this.#limits = limits;
    this.#throttle = new Throttle(limits.bytesPerSecond);
    this.#uses = new Records(database, 'blob', useSchema);
  }

  /** Keeps files from being evicted, by any process, until the result is disposed of. */
  pin(files: readonly Sized[]): Disposable {
    using pins = new DisposableStack();
    pins.defer(() => this.#keepToLimit());
    for (const { checksum } of files) pins.use(this.#locks.share(`blob ${checksum}`));
    return pins.move();
  }

  /** Joins the file's download, or starts one. `distrusted` is one that must not be joined. Pin the file first. */
  lease(wanted: Wanted, distrusted?: Download): Lease {
    const known = this.#current.get(wanted.checksum);
    const download = known && !known.failed && known !== distrusted ? known : this.#start(wanted);
    const holders = this.#holders.get(download) ?? new Set();
    const holder = { paused: false };
    const reconsider = (): void => download.setIdle([...holders].every(({ paused }) => paused));
    this.#holders.set(download, holders.add(holder));
    reconsider();
    return {
      download,
      setPaused: (paused) => {
        holder.paused = paused;
        reconsider();
      },
      [Symbol.dispose]: () => {
        if (!holders.delete(holder)) return;
        if (holders.size > 0) reconsider();
        else this.#retire(download);
      },
    };
  }

  downloads(): DownloadView[] {
    return [...this.#current.values()].flatMap(({ view, failed }) =>
      view && !failed && view.done < view.total ? [view] : [],
    );
  }

  /** For pausing, resuming or cancelling one of `downloads()`. */
  download(checksum: string): Download | undefined {
    return this.#current.get(checksum);
  }

  /** How much of these files has yet to be downloaded. */
  missingBytes(files: readonly Sized[]): number {
    const sizes = new Map(files.map(({ checksum, size }) => [join(this.folder, checksum), size]));
    return [...sizes].reduce(
      (sum, [path, size]) => sum + Math.max(0, size - (sizeOf(path) ?? sizeOf(partOf(path)) ?? 0)),
      0,
    );
  }

  /**
   * Throws unless the disk can take these files beside the downloads under way, once `makeRoom` has removed
   * the files that nobody uses. Gives the free bytes.
   */
  checkDisk(files: readonly Sized[]): number {
    mkdirSync(this.folder, { recursive: true });
    const free = freeBytes(this.folder);
    const lacking = this.#lacking(files);
    const unused = lacking && this.#unusedBytes(files);
    if (lacking <= unused) return free;
    const more =
      unused > 0 &&
      msg('Removing the unused images would free only {unused} more.', { unused: size(unused) });
    throw new SlipwayError(
      'host-disk-full',
      sentences(
        msg('The downloads need {needed} in {folder}, which has {free} free.', {
          needed: size(this.#needed(files)),
          folder: this.folder,
          free: size(free),
        }),
        more,
      ),
    );
  }

  /** Most recently used first. */
  list(): CacheEntry[] {
    const uses = this.#uses.all();
    return listBlobs(this.folder)
      .map(unnamedEntry)
      .map((entry) => {
        const { name, usedAt } = uses.get(entry.checksum) ?? entry;
        return { ...entry, name, usedAt, inUse: this.#locks.isHeld(`blob ${entry.checksum}`) };
      })
      .sort((a, b) => b.usedAt.localeCompare(a.usedAt));
  }

  /** Hashes each whole file, and removes those that have rotted. */
  async *verify(signal: AbortSignal): AsyncGenerator<CacheEntry & { readonly sound: boolean }> {
    for (const entry of this.list().filter(({ complete }) => complete)) {
      using _hold = this.#locks.share(`blob ${entry.checksum}`);
      const path = join(this.folder, entry.checksum);
      if (sizeOf(path) === undefined) continue;
      const { checksum } = await digestStream(
        createReadStream(path, { highWaterMark: MiB, signal }),
        entry.checksum,
      );
      if (checksum !== entry.checksum) this.#remove(entry.checksum);
      yield { ...entry, sound: checksum === entry.checksum };
    }
  }

  /** Removes the least recently used files until `bytes` or fewer are left. Files in use stay. */
  prune(bytes: number): CacheEntry[] {
    // In one transaction, so that no process can pin a file between the look and the removal.
    return this.#database.transaction(() => {
      const entries = this.list();
      let total = totalSize(entries);
      return entries.reverse().filter(({ checksum, size, inUse }) => {
        if (inUse || (total <= bytes && bytes > 0)) return false;
        this.#remove(checksum);
        total -= size;
        return true;
      });
    });
  }

  /** Evicts until these files' missing bytes fit the cache's limit, and the disk. Pin them first. */
  makeRoom(files: readonly Sized[]): void {
    const limit = this.#limits.bytes();
    if (limit > 0) this.prune(Math.max(0, limit - this.missingBytes(files)));
    const lacking = this.#lacking(files);
    // Nothing is given up for a download that would not fit anyway.
    if (lacking > 0 && lacking <= this.#unusedBytes(files)) this.#evict(lacking);
  }

  async close(): Promise<void> {
    for (const download of this.#holders.keys()) this.#retire(download);
    await Promise.all(this.#closing);
  }

  /** The space that these files and the downloads under way have yet to take. */
  #needed(files: readonly Sized[]): number {
    const underWay = [...this.#current.values()].map(({ wanted }) => wanted);
    return this.missingBytes([...files, ...underWay]) + DISK_RESERVE;
  }

  #lacking(files: readonly Sized[]): number {
    if (this.missingBytes(files) === 0) return 0;
    mkdirSync(this.folder, { recursive: true });
    return Math.max(0, this.#needed(files) - freeBytes(this.folder));
  }

  #unusedBytes(besides: readonly Sized[]): number {
    const wanted = new Set(besides.map(({ checksum }) => checksum));
    return totalSize(this.list().filter(({ checksum, inUse }) => !inUse && !wanted.has(checksum)));
  }

  #evict(bytes: number): CacheEntry[] {
    return this.prune(Math.max(0, totalSize(listBlobs(this.folder)) - bytes));
  }

  #keepToLimit(): void {
    try {
      this.makeRoom([]);
    } catch {
      // Tidying must not turn a finished job into a failure. The next job meets the cause in makeRoom.
    }
  }

  #start(wanted: Wanted): Download {
    const { checksum, name } = wanted;
    const known = this.#uses.get(checksum)?.proof;
    const keep = (proof?: Proof): void =>
      this.#uses.set(checksum, { name, usedAt: new Date().toJSON(), proof });
    keep(known);
    const download = new Download(wanted, join(this.folder, checksum), {
      locks: this.#locks,
      throttle: this.#throttle,
      proofs: { known, keep },
      freeSpace: () => this.#evict(Math.max(1, this.#needed([]) - freeBytes(this.folder))).length > 0,
    });
    download.changed.on(() => this.changed.emit());
    this.#current.set(checksum, download);
    return download;
  }

  #retire(download: Download): void {
    this.#holders.delete(download);
    if (this.#current.get(download.wanted.checksum) === download)
      this.#current.delete(download.wanted.checksum);
    const closed: Promise<void> = download.close().finally(() => this.#closing.delete(closed));
    this.#closing.add(closed);
  }

  #remove(checksum: string): void {
    const path = join(this.folder, checksum);
    for (const file of [path, partOf(path)]) rmSync(file, { force: true });
    this.#uses.delete(checksum);
    this.changed.emit();
  }
}
