const CERTAIN = 2048;
const TOP = 2 ** 24;
const WORD = 2 ** 32;

/** Chances of a zero, one for each kind of bit. They start even, and learn from each bit that is written. */
export function chances(count: number): Uint16Array {
  return new Uint16Array(count).fill(CERTAIN / 2);
}

/** LZMA's arithmetic coder: it spends less than a bit on a bit that was expected. */
export class RangeEncoder {
  readonly #bytes: Buffer;
  #length = 1;
  #low = 0;
  #range = WORD - 1;

  constructor(mostBytes: number) {
    this.#bytes = Buffer.alloc(mostBytes);
  }

  /** How long the result would be, were it finished now. */
  get length(): number {
    return this.#length + 4;
  }

  bit(model: Uint16Array, at: number, bit: number): void {
    const chance = model[at] ?? 0;
    const bound = (this.#range >>> 11) * chance;
    if (bit === 0) {
      this.#range = bound;
      model[at] = chance + ((CERTAIN - chance) >> 5);
    } else {
      this.#low += bound;
      this.#range -= bound;
      model[at] = chance - (chance >> 5);
    }
    if (this.#range < TOP) this.#shift();
  }

  /** From the highest bit down, each in the light of those before it. */
  tree(model: Uint16Array, base: number, bits: number, value: number): void {
    for (let node = 1; bits-- > 0;) {
      const bit = (value >> bits) & 1;
      this.bit(model, base + node, bit);
      node = (node << 1) | bit;
    }
  }

  /** The same, from the lowest bit up. */
  reverseTree(model: Uint16Array, base: number, bits: number, value: number): void {
    for (let node = 1, at = 0; at < bits; at++) {
      const bit = (value >> at) & 1;
      this.bit(model, base + node, bit);
      node = (node << 1) | bit;
    }
  }

  /** Bits with even chances. */
  direct(bits: number, value: number): void {
    while (bits-- > 0) {
      this.#range >>>= 1;
      if ((value >> bits) & 1) this.#low += this.#range;
      if (this.#range < TOP) this.#shift();
    }
  }

  finish(): Buffer {
    for (let left = 4; left > 0; left--) this.#shift();
    return this.#bytes.subarray(0, this.#length);
  }

  #shift(): void {
    const bytes = this.#bytes;
    if (this.#low >= WORD) {
      let at = this.#length - 1;
      while (bytes[at] === 0xff) bytes[at--] = 0;
      bytes[at] = (bytes[at] ?? 0) + 1;
    }
    bytes[this.#length++] = this.#low >>> 24;
    this.#low = (this.#low << 8) >>> 0;
    this.#range *= 256;
  }
}
