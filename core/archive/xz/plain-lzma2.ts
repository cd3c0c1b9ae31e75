import { open } from 'node:fs/promises';
import { MiB } from '../../limits.ts';
import { dictionarySize, LZMA2_FILTER } from './format.ts';
import { blocksOf } from './unpacked-size.ts';

/** The xzcat of BusyBox and of toybox gives up on a larger one. `xz -9` takes exactly this much. */
const LARGEST_DICTIONARY = 64 * MiB;
const LONGEST_HEADER = 1024;

/** What a small decoder may stop at. */
export type XzObstacle = 'not-xz' | 'filter' | 'dictionary';

/** Undefined where every block of the file is plain LZMA2 with a modest dictionary. Only headers are read. */
export async function findXzObstacle(path: string): Promise<XzObstacle | undefined> {
  await using file = await open(path);
  const blocks = await blocksOf(file).catch(() => undefined);
  if (!blocks) return 'not-xz';
  const header = Buffer.alloc(LONGEST_HEADER);
  for (const { offset } of blocks) {
    await file.read(header.fill(0), 0, header.length, offset);
    const obstacle = obstacleIn(header);
    if (obstacle) return obstacle;
  }
  return undefined;
}

function obstacleIn(header: Buffer): XzObstacle | undefined {
  const flags = header.readUInt8(1);
  let at = 2;
  // Each of the two top bits announces a size, whose last byte is below 128.
  for (const bit of [0x40, 0x80]) if (flags & bit) while ((header[at++] ?? 0) >= 128);
  const [filter, , dictionary = 0] = header.subarray(at);
  if ((flags & 3) > 0 || filter !== LZMA2_FILTER) return 'filter';
  return dictionarySize(dictionary) > LARGEST_DICTIONARY ? 'dictionary' : undefined;
}
