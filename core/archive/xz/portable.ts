// For hosts with no sound liblzma. It needs no compiler and no binary for the processor.
import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { type Chunks, type Codec, FOOTER_MAGIC, STREAM_MAGIC } from './codec.ts';
import { Decoder } from './decoder.ts';
import { lzma2Chunks, WINDOW, WINDOW_CODE } from './lzma2.ts';

const WITH_CRC32 = Buffer.from([0, 1]);
const LZMA2_FILTER = 0x21;
/** Its length in words less one, no sizes, one filter with one byte of settings, and padding. */
const BLOCK_HEADER = withCrc(Buffer.from([2, 0, LZMA2_FILTER, 1, WINDOW_CODE, 0, 0, 0]));

export const PORTABLE: Codec = { xz, unxz };

/** One stream of one block. */
async function* xz(source: Chunks): AsyncGenerator<Buffer> {
  yield Buffer.concat([STREAM_MAGIC, withCrc(WITH_CRC32), BLOCK_HEADER]);
  let [packed, unpacked, check] = [BLOCK_HEADER.length, 0, 0];
  for await (const window of windowsOf(source)) {
    unpacked += window.length;
    check = crc32(window, check);
    for (const chunk of lzma2Chunks(window)) {
      packed += chunk.length;
      yield chunk;
      // This runs on the main thread, where pushes to phones may be waiting.
      await setImmediate();
    }
  }
  // A zero ends the chunks.
  const ending = Buffer.alloc(1 + paddingAfter(packed + 1));
  const records = Buffer.from([0, 1, ...varint(packed + 1 + 4), ...varint(unpacked)]);
  const index = withCrc(Buffer.concat([records, Buffer.alloc(paddingAfter(records.length))]));
  const footer = Buffer.concat([word(index.length / 4 - 1), WITH_CRC32]);
  yield Buffer.concat([ending, word(check), index, word(crc32(footer)), footer, FOOTER_MAGIC]);
}

async function* unxz(source: Chunks): AsyncGenerator<Buffer> {
  using decoder = await Decoder.create();
  for await (const chunk of source) {
    for (const output of decoder.decode(chunk)) {
      yield output;
      await setImmediate();
    }
  }
  yield* decoder.finish();
}

/** Each overwrites the last. */
async function* windowsOf(source: Chunks): AsyncGenerator<Buffer> {
  const window = Buffer.allocUnsafe(WINDOW);
  let filled = 0;
  for await (const chunk of source) {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + WINDOW - filled);
      window.set(part, filled);
      at += part.length;
      filled = (filled + part.length) % WINDOW;
      if (filled === 0) yield window;
    }
  }
  if (filled > 0) yield window.subarray(0, filled);
}

function paddingAfter(length: number): number {
  return (4 - (length % 4)) % 4;
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function withCrc(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, word(crc32(bytes))]);
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}
