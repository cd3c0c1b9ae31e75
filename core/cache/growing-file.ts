import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';

const CHUNK = 256 * KiB;

/** A file that one writer appends to while any number of readers follow it, each at its own pace. */
export class GrowingFile {
  readonly grown = new Emitter();
  #handle: FileHandle | undefined;
  #length = 0;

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
    await this.#handle?.appendFile(chunk);
    this.#length += chunk.length;
    this.grown.emit();
  }

  /** Reads from `start` up to `length`, waiting for those that are not there yet. */
  async *follow(length: number, signal: AbortSignal, start = 0): AsyncGenerator<Buffer> {
    for (let at = start; at < length;) {
      const wanted = Math.min(CHUNK, length - at);
      await this.grown.until(() => this.#length >= at + wanted, signal);
      const read = await this.#handle?.read(Buffer.allocUnsafe(wanted), 0, wanted, at);
      if (!read?.bytesRead)
        throw new SlipwayError('host-storage', 'A cached file was cut short while it was being read.');
      at += read.bytesRead;
      yield read.buffer.subarray(0, read.bytesRead);
    }
  }

  async close(): Promise<void> {
    await this.#handle?.close();
  }
}
