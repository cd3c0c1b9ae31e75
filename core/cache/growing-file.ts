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

  /** The handle outlives a rename or a removal of the path, so readers never notice either. */
  async open(path: string, flags: 'r' | 'a+', mostBytes: number): Promise<void> {
    const handle = await open(path, flags);
    this.#handle = handle;
    const { size } = await handle.stat();
    this.#length = Math.min(size, mostBytes);
    this.grown.emit();
  }

  async append(chunk: Buffer): Promise<void> {
    await this.#handle?.appendFile(chunk);
    this.#length += chunk.length;
    this.grown.emit();
  }

  /** Reads the first `length` bytes, waiting for those that are not there yet. */
  async *follow(length: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    for (let at = 0; at < length;) {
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
