import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';
import { isDiskFull } from '../store/disk.ts';

/** Large reads cost less for each byte, but every reader holds one. */
const READ = { least: 128 * KiB, most: MiB, together: 2 * MiB };

/** A file that one writer appends to while any number of readers follow it, each at its own pace. */
export class GrowingFile {
  readonly grown = new Emitter();
  readonly #freeSpace: () => boolean;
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

  /** Reads the first `length` bytes, waiting for those that are not there yet. Each chunk overwrites the last. */
  async *follow(length: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    const share = READ.least * Math.ceil(READ.together / READ.least / ++this.#readers);
    const buffer = Buffer.allocUnsafe(Math.min(length, share, READ.most));
    try {
      for (let at = 0; at < length;) {
        await this.grown.until(() => this.#length >= Math.min(at + READ.least, length), signal);
        const chunk = await this.#read(buffer.subarray(0, Math.min(this.#length, length) - at), at);
        at += chunk.length;
        yield chunk;
      }
    } finally {
      this.#readers--;
    }
  }

  /** Shows `look` what is there from `start` on. One buffer serves for all, so `look` must not keep it. */
  async scan(start: number, look: (chunk: Buffer) => void, signal: AbortSignal): Promise<void> {
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(READ.most, this.#length - start)));
    for (let at = start; at < this.#length;) {
      signal.throwIfAborted();
      const chunk = await this.#read(buffer.subarray(0, this.#length - at), at);
      at += chunk.length;
      look(chunk);
    }
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }

  async #read(into: Buffer, at: number): Promise<Buffer> {
    const read = await this.#handle?.read(into, 0, into.length, at);
    if (read?.bytesRead) return into.subarray(0, read.bytesRead);
    throw new SlipwayError('host-storage', 'A cached file was cut short while it was being read.');
  }
}
