import { type FileHandle, open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { MessageError } from '../../errors/message-error.ts';
import { KiB, MiB } from '../../limits.ts';
import { msg } from '../../text/message.ts';
import { FOOTER_MAGIC, STREAM_MAGIC } from './format.ts';

/** A stream's header and its footer are this long. */
const EDGE = 12;
const MAX_INDEX = 16 * MiB;

export interface Block {
  /** Of its header, in the file. */
  readonly offset: number;
  readonly unpacked: number;
}

/** The size that an .xz file unpacks to. */
export async function unpackedSize(path: string): Promise<number> {
  await using file = await open(path);
  return (await blocksOf(file)).reduce((sum, { unpacked }) => sum + unpacked, 0);
}

/** From the index at the end of each of the file's streams, the last stream first. */
export async function blocksOf(file: FileHandle): Promise<Block[]> {
  const all: Block[] = [];
  let end = await withoutPadding(file, (await file.stat()).size);
  do {
    const footer = await bytesBefore(file, end, EDGE);
    const isFooter =
      footer.subarray(10).equals(FOOTER_MAGIC) && footer.readUInt32LE() === crc32(footer.subarray(4, 10));
    const indexSize = (footer.readUInt32LE(4) + 1) * 4;
    if (!isFooter || indexSize > MAX_INDEX) throw notWhole();
    const { packed, blocks } = readIndex(await bytesBefore(file, end - EDGE, indexSize));
    const headerEnd = end - EDGE - indexSize - packed;
    const header = await bytesBefore(file, headerEnd, EDGE);
    if (!header.subarray(0, STREAM_MAGIC.length).equals(STREAM_MAGIC)) throw notWhole();
    for (const { offset, unpacked } of blocks) all.push({ offset: headerEnd + offset, unpacked });
    end = await withoutPadding(file, headerEnd - EDGE);
  } while (end > 0);
  return all;
}

/** What the blocks of a stream take in the file, and where each begins, counted from the first. */
function readIndex(index: Buffer): { packed: number; blocks: Block[] } {
  const body = index.subarray(0, -4);
  if (body[0] !== 0 || index.readUInt32LE(body.length) !== crc32(body)) throw notWhole();
  let at = 1;
  const number = (): number => {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = body[at++];
      if (byte === undefined || weight > Number.MAX_SAFE_INTEGER) throw notWhole();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  };
  const blocks: Block[] = [];
  let packed = 0;
  for (let left = number(); left > 0; left--) {
    const offset = packed;
    packed += Math.ceil(number() / 4) * 4;
    blocks.push({ offset, unpacked: number() });
  }
  return { packed, blocks };
}

/** Zeros may follow a stream, four at a time. */
async function withoutPadding(file: FileHandle, end: number): Promise<number> {
  if (end % 4 !== 0) throw notWhole();
  const tail = await bytesBefore(file, end, Math.min(end, 64 * KiB));
  return end - tail.length + Math.ceil((tail.findLastIndex((byte) => byte !== 0) + 1) / 4) * 4;
}

async function bytesBefore(file: FileHandle, end: number, length: number): Promise<Buffer> {
  if (length > end) throw notWhole();
  return (await file.read(Buffer.alloc(length), 0, length, end - length)).buffer;
}

function notWhole(): Error {
  return new MessageError(msg('it is not a whole xz file'));
}
