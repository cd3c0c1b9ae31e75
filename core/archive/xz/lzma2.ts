// A plain LZMA2 encoder: it takes the longest match that it finds at each place, and looks no further ahead.
import { KiB, MiB } from '../../limits.ts';
import { chances, RangeEncoder } from './range-encoder.ts';

export const WINDOW = 4 * MiB;
/** How a block's header writes that size. */
export const WINDOW_CODE = 20;

const MATCH = { least: 4, most: 273, tries: 8 };
/** The format's limits, less what one more match can add. */
const CHUNK = { packed: 64 * KiB - 64, unpacked: 2 * MiB - MATCH.most };
const HASH_BITS = 18;
/** A literal's chances go by the top 3 bits of the byte before it, and nothing goes by position. */
const PROPERTIES = 3;
const CONTROL = { storedFirst: 1, stored: 2, packedFirst: 0xe0, packed: 0xc0 };

/** The first chunk empties the dictionary, so windows can follow each other. Each chunk starts its chances anew. */
export function* lzma2Chunks(data: Buffer): Generator<Buffer> {
  const matches = new MatchFinder(data);
  for (let start = 0; start < data.length;) {
    const symbols = new SymbolEncoder(data);
    let at = start;
    while (at < data.length && at - start < CHUNK.unpacked && symbols.out.length < CHUNK.packed) {
      const length = matches.takeAt(at);
      if (length > 1) symbols.match(length, matches.distance);
      else symbols.literal(at);
      at += length;
    }
    const packed = symbols.out.finish();
    const size = at - start - 1;
    if (packed.length > size) {
      const control = start === 0 ? CONTROL.storedFirst : CONTROL.stored;
      yield Buffer.concat([Buffer.from([control, size >> 8, size]), data.subarray(start, at)]);
    } else {
      const control = (start === 0 ? CONTROL.packedFirst : CONTROL.packed) | (size >> 16);
      const header = [control, size >> 8, size, (packed.length - 1) >> 8, packed.length - 1, PROPERTIES];
      yield Buffer.concat([Buffer.from(header), packed]);
    }
    start = at;
  }
}

/** Chains the earlier places that start with the same four bytes. */
class MatchFinder {
  /** Of the last match. */
  distance = 0;
  readonly #data: Buffer;
  readonly #latest = new Int32Array(1 << HASH_BITS).fill(-1);
  readonly #before: Int32Array;

  constructor(data: Buffer) {
    this.#data = data;
    this.#before = new Int32Array(data.length);
  }

  /** Gives the length of the best match, or 1 where there is none, and moves past it. */
  takeAt(at: number): number {
    const data = this.#data;
    const most = Math.min(MATCH.most, data.length - at);
    let best = MATCH.least - 1;
    let earlier = this.#add(at);
    for (let tries = MATCH.tries; tries > 0 && earlier >= 0 && best < most; tries--) {
      let length = 0;
      if (data[earlier + best] === data[at + best])
        while (length < most && data[earlier + length] === data[at + length]) length++;
      if (length > best) {
        best = length;
        this.distance = at - earlier;
      }
      earlier = this.#before[earlier] ?? -1;
    }
    if (best < MATCH.least) return 1;
    for (let inside = at + 1; inside < at + best; inside++) this.#add(inside);
    return best;
  }

  #add(at: number): number {
    if (at + MATCH.least > this.#data.length) return -1;
    const hash = Math.imul(this.#data.readInt32LE(at), 0x9e37_79b1) >>> (32 - HASH_BITS);
    const earlier = (this.#before[at] = this.#latest[hash] ?? -1);
    this.#latest[hash] = at;
    return earlier;
  }
}

/** Writes literals and matches as LZMA has them. It never uses the codes for a repeated distance. */
class SymbolEncoder {
  readonly out = new RangeEncoder(64 * KiB);
  readonly #data: Buffer;
  readonly #isMatch = chances(12);
  readonly #isRepeat = chances(12);
  readonly #literals = chances(0x300 << 3);
  readonly #lengthClass = chances(2);
  readonly #lengths = chances(8 + 8 + 256);
  readonly #slots = chances(4 << 6);
  readonly #nearBits = chances(128);
  readonly #lowBits = chances(16);
  /** Sums up the last few symbols. From 7 on, the last was a match. */
  #state = 0;
  #distance = 0;

  constructor(data: Buffer) {
    this.#data = data;
  }

  literal(at: number): void {
    const { out } = this;
    const state = this.#state;
    const byte = this.#data[at] ?? 0;
    const base = at === 0 ? 0 : 0x300 * ((this.#data[at - 1] ?? 0) >> 5);
    out.bit(this.#isMatch, state, 0);
    if (state < 7) out.tree(this.#literals, base, 8, byte);
    else this.#literalAfterMatch(base, byte, this.#data[at - this.#distance] ?? 0);
    this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
  }

  match(length: number, distance: number): void {
    this.out.bit(this.#isMatch, this.#state, 1);
    this.out.bit(this.#isRepeat, this.#state, 0);
    this.#writeLength(length - 2);
    this.#writeDistance(distance - 1, Math.min(length - 2, 3));
    this.#state = this.#state < 7 ? 7 : 10;
    this.#distance = distance;
  }

  /** Goes by the byte that would have continued the match, for as long as their bits agree. */
  #literalAfterMatch(base: number, byte: number, expected: number): void {
    for (let node = 1, agrees = true, shift = 7; shift >= 0; shift--) {
      const bit = (byte >> shift) & 1;
      const expectedBit = (expected >> shift) & 1;
      this.out.bit(this.#literals, base + (agrees ? (1 + expectedBit) << 8 : 0) + node, bit);
      node = (node << 1) | bit;
      agrees &&= bit === expectedBit;
    }
  }

  #writeLength(value: number): void {
    const { out } = this;
    out.bit(this.#lengthClass, 0, Number(value >= 8));
    if (value < 8) return out.tree(this.#lengths, 0, 3, value);
    out.bit(this.#lengthClass, 1, Number(value >= 16));
    if (value < 16) out.tree(this.#lengths, 8, 3, value - 8);
    else out.tree(this.#lengths, 16, 8, value - 16);
  }

  /** A slot gives the distance's top two bits and how many more follow. */
  #writeDistance(value: number, lengthClass: number): void {
    const { out } = this;
    if (value < 4) return out.tree(this.#slots, lengthClass << 6, 6, value);
    const bits = 30 - Math.clz32(value);
    const slot = 2 * bits + (value >> bits);
    const rest = value & ((1 << bits) - 1);
    out.tree(this.#slots, lengthClass << 6, 6, slot);
    if (value < 128) return out.reverseTree(this.#nearBits, value - rest - slot, bits, rest);
    out.direct(bits - 4, rest >> 4);
    out.reverseTree(this.#lowBits, 0, 4, rest);
  }
}
