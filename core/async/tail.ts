/** Holds back the last bytes of a stream, without copying them. */
export class Tail {
  readonly #size: number;
  readonly #held: Buffer[] = [];
  #length = 0;

  constructor(size: number) {
    this.#size = size;
  }

  get bytes(): Buffer {
    return Buffer.concat(this.#held);
  }

  /** Gives the bytes that are now known not to be among the last. */
  push(chunk: Buffer): Buffer[] {
    this.#held.push(chunk);
    this.#length += chunk.length;
    const released: Buffer[] = [];
    for (let first; this.#length > this.#size && (first = this.#held.shift());) {
      const part = first.subarray(0, this.#length - this.#size);
      if (part.length < first.length) this.#held.unshift(first.subarray(part.length));
      this.#length -= part.length;
      released.push(part);
    }
    return released;
  }
}
