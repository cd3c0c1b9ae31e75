// The library compresses. Its own container is not used, because that has one block, and so one core, and a CRC64,
// which the decoder in old recoveries' BusyBox cannot check.
import { availableParallelism, totalmem } from 'node:os';
import { crc32 } from 'node:zlib';
import { KiB, MiB } from '../../limits.ts';
import {
  type Chunks,
  dictionarySize,
  FOOTER_MAGIC,
  LZMA2_FILTER,
  paddingAfter,
  STREAM_MAGIC,
} from './format.ts';
import { asBuffer, loadLzma } from './library.ts';

// As `xz -3` with threads: a dictionary of 4 MiB, and blocks of three times that.
const PRESET = 3;
const DICTIONARY_CODE = 20;
const BLOCK_BYTES = 3 * dictionarySize(DICTIONARY_CODE);
/** The library copies some pieces ahead, and each piece costs a call. */
const PIECE_BYTES = 256 * KiB;
const MEMORY_FOR_A_THREAD = 64 * MiB;

const WITH_CRC32 = Buffer.from([0, 1]);

interface Block {
  readonly parts: readonly Buffer[];
  /** Its entry in the index. */
  readonly record: readonly number[];
}

/** Compresses on every core. The same data gives the same bytes, however it is cut and however many cores there are. */
export async function* xz(source: Chunks): AsyncGenerator<Buffer> {
  yield Buffer.concat([STREAM_MAGIC, withCrc(WITH_CRC32)]);
  const records: Block['record'][] = [];
  for await (const { parts, record } of compressedBlocks(source)) {
    records.push(record);
    yield* parts;
  }
  const entries = Buffer.from([0, ...varint(records.length), ...records.flat()]);
  const index = withCrc(Buffer.concat([entries, Buffer.alloc(paddingAfter(entries.length))]));
  const footer = Buffer.concat([word(index.length / 4 - 1), WITH_CRC32]);
  yield Buffer.concat([index, word(crc32(footer)), footer, FOOTER_MAGIC]);
}

async function* compressedBlocks(source: Chunks): AsyncGenerator<Block> {
  const threads = Math.min(availableParallelism(), totalmem() / 4 / MEMORY_FOR_A_THREAD);
  const inOrder: Promise<Block>[] = [];
  const running = new Set<Promise<unknown>>();
  const abandoned = new AbortController();
  try {
    // The next block is read while the threads work, so that none waits for it.
    for await (const pieces of blocksOf(source)) {
      if (running.size >= threads) await Promise.race(running);
      const block = compressBlock(pieces, abandoned.signal);
      inOrder.push(block);
      // A failure is thrown when its block's turn comes.
      const ended: Promise<unknown> = Promise.allSettled([block]).then(() => running.delete(ended));
      running.add(ended);
      // Only so many may pass a slow block, since their output has to wait for it.
      if (inOrder.length > 2 * threads) yield* inOrder.splice(0, 1);
    }
    yield* inOrder;
  } finally {
    abandoned.abort();
  }
}

/** Empties `pieces`, so that each can be freed once the library has it. */
async function compressBlock(pieces: Buffer[], abandoned: AbortSignal): Promise<Block> {
  const { lzma2 } = await loadLzma();
  const unpacked = pieces.reduce((sum, { length }) => sum + length, 0);
  // A dictionary that is larger than its data only costs memory.
  let code = DICTIONARY_CODE;
  while (code > 0 && dictionarySize(code - 1) >= unpacked) code--;
  // Its length in words less one, no sizes, one filter with one byte of settings, and padding.
  const header = withCrc(Buffer.from([2, 0, LZMA2_FILTER, 1, code, 0, 0, 0]));
  let check = 0;
  const input = new ReadableStream<Uint8Array>({
    pull(controller) {
      const piece = pieces.shift();
      if (!piece || abandoned.aborted) return controller.close();
      check = crc32(piece, check);
      controller.enqueue(piece);
    },
  });
  const options = { preset: PRESET, dictSize: dictionarySize(code) };
  const data = await Array.fromAsync(lzma2.compressStream(input, options), asBuffer);
  const packed = data.reduce((sum, { length }) => sum + length, header.length);
  const ending = Buffer.concat([Buffer.alloc(paddingAfter(packed)), word(check)]);
  return { parts: [header, ...data, ending], record: [...varint(packed + 4), ...varint(unpacked)] };
}

async function* blocksOf(source: Chunks): AsyncGenerator<Buffer[]> {
  let block: Buffer[] = [];
  for await (const piece of piecesOf(source)) {
    block.push(piece);
    if (block.length < BLOCK_BYTES / PIECE_BYTES) continue;
    yield block;
    block = [];
  }
  if (block.length > 0) yield block;
}

/** All but the last have PIECE_BYTES. */
async function* piecesOf(source: Chunks): AsyncGenerator<Buffer> {
  let parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of source) {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + PIECE_BYTES - length);
      parts.push(part);
      at += part.length;
      length += part.length;
      if (length < PIECE_BYTES) continue;
      yield Buffer.concat(parts);
      [parts, length] = [[], 0];
    }
  }
  if (length > 0) yield Buffer.concat(parts);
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
