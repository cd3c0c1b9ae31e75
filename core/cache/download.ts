import { mkdir, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Emitter } from '../async/emitter.ts';
import { Memo } from '../async/memo.ts';
import { abortable, sleep } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Locks } from '../store/locks.ts';
import { replaceFile } from '../store/replace-file.ts';
import { msg } from '../text/message.ts';
import { partOf, sizeOf } from './blobs.ts';
import { Digester, type Digests } from './digests.ts';
import { gathered } from './gather.ts';
import { GrowingFile } from './growing-file.ts';
import type { ProofStore } from './proof.ts';
import { watchedForStall } from './stall.ts';
import type { Throttle } from './throttle.ts';

/** A file that is wanted in the cache, and where its bytes come from. */
export interface Wanted {
  readonly name: string;
  readonly checksum: string;
  readonly size: number;
  /** For a file whose size nobody gives: the most that it may have. `size` is then only what is known so far. */
  readonly limit?: number;
  readonly open: (offset: number, signal: AbortSignal) => AsyncIterable<Buffer>;
}

export interface DownloadView {
  readonly checksum: string;
  readonly name: string;
  readonly done: number;
  readonly total: number;
  readonly paused: boolean;
  /** Its source has sent nothing for some seconds. */
  readonly stalled: boolean;
}

/** What the cache gives each of its downloads. */
export interface DownloadParts {
  readonly locks: Locks;
  readonly throttle: Throttle;
  readonly proofs: ProofStore;
  /** Called when the disk is full. Tells whether anything could be removed. */
  readonly freeSpace: () => boolean;
}

const OTHER_PROCESS_POLL_MS = 200;
/** A file is seldom signed anew. */
const MAX_PASSES_KEPT = 4;

/** Brings one file into the cache, or checks the copy that is there, while others read it. */
export class Download {
  readonly wanted: Wanted;
  readonly path: string;
  /** Settles when the whole file has been held against its checksum. */
  readonly digests: Promise<Digests>;
  /** Bytes arrived, or it was paused, resumed or ended. */
  readonly changed = new Emitter();
  readonly #locks: Locks;
  readonly #throttle: Throttle;
  readonly #proofs: ProofStore;
  readonly #passed: Set<string>;
  readonly #digester: Digester;
  readonly #file: GrowingFile;
  readonly #ending = new AbortController();
  readonly #checks = new Memo<void>(Number.MAX_VALUE);
  #transfer: AbortController | undefined;
  #pausedByUser = false;
  #idle = false;
  #stalled = false;
  #done: number | undefined;
  #fromScratch = true;

  constructor(wanted: Wanted, path: string, { locks, throttle, proofs, freeSpace }: DownloadParts) {
    this.wanted = wanted;
    this.path = path;
    this.#locks = locks;
    this.#throttle = throttle;
    this.#proofs = proofs;
    this.#file = new GrowingFile(freeSpace);
    this.#passed = new Set(proofs.known?.passed);
    this.#digester = new Digester(wanted.checksum, proofs.known?.digests);
    this.digests = this.#run(this.#ending.signal);
    this.digests.catch((error: unknown) => this.cancel(error));
  }

  /** Undefined while no transfer is needed, or known to be. */
  get view(): DownloadView | undefined {
    const { checksum, name, size } = this.wanted;
    return this.#done === undefined
      ? undefined
      : { checksum, name, done: this.#done, total: size, paused: this.#paused, stalled: this.#stalled };
  }

  get failed(): boolean {
    return this.#ending.signal.aborted;
  }

  /** Every byte came from the source in this run, so a mismatch is the source's fault. */
  get fromScratch(): boolean {
    return this.#fromScratch;
  }

  /** Follows the file as it grows. It ends only once the checksum holds, and throws where it does not. */
  async *read(signal: AbortSignal): AsyncGenerator<Buffer> {
    const either = AbortSignal.any([signal, this.#ending.signal]);
    yield* this.#file.follow(0, this.wanted.size, either);
    await abortable(this.digests, either);
  }

  /** Runs a check over the file, unless the same bytes have passed it. `key` names all else that decides it. */
  check(key: string, run: (chunks: AsyncIterable<Buffer>) => Promise<void>): Promise<void> {
    return this.#checks.get(key, async () => {
      // An earlier pass counts only once the bytes are seen to be the same.
      if (this.#passed.has(key)) return void (await this.digests);
      await run(this.read(this.#ending.signal));
      const digests = await this.digests;
      this.#proofs.keep({ digests, passed: [...this.#passed.add(key)].slice(-MAX_PASSES_KEPT) });
    });
  }

  setPaused(paused: boolean): void {
    this.#pausedByUser = paused;
    this.#pauseChanged();
  }

  /** Everyone who wants the file is paused. */
  setIdle(idle: boolean): void {
    this.#idle = idle;
    this.#pauseChanged();
  }

  /** Fails every reader. What has arrived is kept, to resume from. */
  cancel(
    reason: unknown = new SlipwayError(
      'cancelled',
      msg('The download of {name} was cancelled.', { name: this.wanted.name }),
    ),
  ): void {
    this.#ending.abort(reason);
    this.changed.emit();
  }

  async close(): Promise<void> {
    this.cancel();
    await Promise.allSettled([this.digests]);
    await this.#file.close();
  }

  get #mostBytes(): number {
    return this.wanted.limit ?? this.wanted.size;
  }

  get #paused(): boolean {
    return this.#pausedByUser || this.#idle;
  }

  #pauseChanged(): void {
    // The connection is dropped, not left idle: a pause may outlast any server's patience.
    if (this.#paused) this.#transfer?.abort();
    this.changed.emit();
  }

  async #run(signal: AbortSignal): Promise<Digests> {
    const { checksum } = this.wanted;
    await mkdir(dirname(this.path), { recursive: true });
    while (sizeOf(this.path) === undefined) {
      this.#report(Math.min(sizeOf(partOf(this.path)) ?? 0, this.#mostBytes));
      // Without the lock, so that a pause here holds up no other process.
      await this.changed.until(() => !this.#paused, signal);
      using lock = this.#locks.tryLock(`download ${checksum}`);
      if (!lock) await sleep(OTHER_PROCESS_POLL_MS, signal);
      else if (sizeOf(this.path) === undefined && (await this.#download(signal))) return await this.#keep();
    }
    if (this.#done !== undefined) this.#report(this.wanted.size);
    await this.#takeIn(this.path, 'r', signal);
    return this.#judge(this.path);
  }

  /** Gives false where a pause cut it short. */
  async #download(signal: AbortSignal): Promise<boolean> {
    await this.#takeIn(partOf(this.path), 'a+', signal);
    return this.#file.length === this.#mostBytes || (!this.#paused && this.#transferRest(signal));
  }

  async #keep(): Promise<Digests> {
    const digests = await this.#judge(partOf(this.path));
    // No fsync: a file is hashed each time it is used, which also finds what a power cut did to it.
    await replaceFile(partOf(this.path), this.path);
    return digests;
  }

  async #transferRest(ending: AbortSignal): Promise<boolean> {
    const pause = (this.#transfer = new AbortController());
    const signal = AbortSignal.any([ending, pause.signal]);
    try {
      const chunks = watchedForStall(this.wanted.open(this.#file.length, signal), (stalled) => {
        this.#stalled = stalled;
        this.changed.emit();
      });
      for await (const chunk of gathered(this.#throttle.pace(chunks, signal))) {
        signal.throwIfAborted();
        this.#digester.update(chunk);
        await this.#file.append(chunk);
        this.#report(this.#file.length);
      }
      return true;
    } catch (error) {
      if (pause.signal.aborted && error === pause.signal.reason) return false;
      throw error;
    }
  }

  /** Hashes the bytes that an earlier run, or another process, put into the file. */
  async #takeIn(path: string, flags: 'r' | 'a+', signal: AbortSignal): Promise<void> {
    const { name } = this.wanted;
    const hashed = this.#file.length;
    const same = await this.#file.open(path, flags, this.#mostBytes);
    if (!same || this.#file.length !== hashed || flags === 'r') this.#fromScratch = false;
    // Readers have been given bytes that can no longer be vouched for.
    if (!same)
      throw new SlipwayError(
        'checksum-mismatch',
        msg('{name} was replaced while it was being read.', { name }),
      );
    for await (const chunk of this.#file.follow(hashed, this.#file.length, signal))
      this.#digester.update(chunk);
  }

  async #judge(path: string): Promise<Digests> {
    const { name, checksum, limit } = this.wanted;
    const digests = this.#digester.finish();
    const length = await this.#file.sizeOnDisk();
    const size = limit === undefined ? this.wanted.size : length;
    if (digests.checksum === checksum && length === size) return digests;
    // Another process may have found the same damage, and put a sound file in its place.
    if (await this.#file.isAt(path)) await rm(path, { force: true });
    const found =
      length === size
        ? msg('the checksum {checksum}', { checksum: digests.checksum })
        : msg('{length} bytes', { length });
    throw new SlipwayError(
      'checksum-mismatch',
      msg('{name} has {found}; the index gives {checksum} and {size} bytes.', {
        name,
        found,
        checksum,
        size,
      }),
    );
  }

  #report(done: number): void {
    this.#done = done;
    this.changed.emit();
  }
}
