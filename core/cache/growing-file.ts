import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';
import { isDiskFull } from '../store/disk.ts';
import { msg } from '../text/message.ts';

/** Large reads cost less for each byte, but every reader holds one. So many readers get small ones, and share them. */
const READ = { small: 128 * KiB, large: MiB };
const FEW_READERS = 2;
/** How far apart readers may be, and still share. */
const SHARED_CHUNKS = (16 * MiB) / READ.small;

/** A file that one writer appends to while any number of readers follow it, each at its own pace. */
export class GrowingFile {
  readonly grown = new Emitter();
  readonly #freeSpace: () => boolean;
  readonly #shared = new Map<string, Promise<Buffer>>();
  #handle: FileHandle | undefined;
  #length = 0;
  #readers = 0;

  /** `freeSpace` is called when the disk is full, and tells whether to try again. */
  constructor(freeSpace: () => boolean) {
    this.#freeSpace = freeSpace;
  }

  get length(): number {
    return this.#length;
  }

  /**
   * Opens the file, or takes in what others have added since. The handle outlives a rename or a removal
   * of the path, so readers never notice either. Gives false where the path now leads to another file.
   */
  async open(path: string, flags: 'r' | 'a+', mostBytes: number): Promise<boolean> {
    this.#handle ??= await open(path, flags);
    if (!(await this.isAt(path))) return false;
    this.#length = Math.min(await this.sizeOnDisk(), mostBytes);
    this.grown.emit();
    return true;
  }

  async isAt(path: string): Promise<boolean> {
    const own = await this.#handle?.stat({ bigint: true });
    return own?.ino === statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
  }

  async sizeOnDisk(): Promise<number> {
    return (await this.#handle?.stat())?.size ?? 0;
  }

  async append(chunk: Buffer): Promise<void> {
    for (let at = 0; this.#handle && at < chunk.length;) {
      try {
        at += (await this.#handle.write(chunk, at)).bytesWritten;
      } catch (error) {
        if (!isDiskFull(error) || !this.#freeSpace()) throw error;
      }
    }
    this.#length += chunk.length;
    this.grown.emit();
  }

  /** Reads the bytes from `start` up to `end`, waiting for those that are not there yet. */
  async *follow(start: number, end: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    this.#readers++;
    try {
      for (let at = start; at < end;) {
        const next = Math.min(at - (at % READ.small) + READ.small, end);
        await this.grown.until(() => this.#length >= next, signal);
        const chunk = await (this.#readers > FEW_READERS
          ? this.#readShared(at, next - at)
          : this.#read(at, Math.min(this.#length - at, end - at, READ.large)));
        at += chunk.length;
        yield chunk;
      }
    } finally {
      if (--this.#readers <= FEW_READERS) this.#shared.clear();
    }
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }

  #readShared(at: number, length: number): Promise<Buffer> {
    const key = `${at} ${length}`;
    const chunk = this.#shared.get(key) ?? this.#read(at, length);
    this.#shared.set(key, chunk);
    const [oldest = ''] = this.#shared.keys();
    if (this.#shared.size > SHARED_CHUNKS) this.#shared.delete(oldest);
    return chunk;
  }

  async #read(at: number, length: number): Promise<Buffer> {
    const into = Buffer.allocUnsafe(length);
    const read = await this.#handle?.read(into, 0, length, at);
    if (read?.bytesRead) return into.subarray(0, read.bytesRead);
    throw new SlipwayError('host-storage', msg('A cached file was cut short while it was being read.'));
  }
}
