import { createCipheriv, createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { type Files, remove, temporaryFolder, writeFiles } from '../files.ts';
import { sharedBytes } from '../fixtures.ts';
import { run } from '../run.ts';

const LZMA2_CHUNK = 65_536;

/** Bytes that do not compress, the same for the same seed. */
export function noise(size: number, seed = '') {
  const key = createHash('md5').update(seed).digest();
  return createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(size));
}

/** A .tar.xz from the real `tar`. `stored` skips compression, which on noise is slow and gains nothing. */
export function tarball(files: Files, how: 'compressed' | 'stored' = 'compressed') {
  return sharedBytes(['tarball', files, how], () => pack(files, how));
}

async function pack(files: Files, how: string) {
  const folder = temporaryFolder('slipway-tar-');
  try {
    writeFiles(folder, files);
    const tops = new Set(Object.keys(files).map((name) => name.split('/')[0]));
    const same = ['--sort=name', '--mtime=2020-01-01', '--owner=0', '--group=0', '--numeric-owner'];
    const tar = await run('tar', ['-cf', '-', '-C', folder, ...same, ...tops]);
    return how === 'stored' ? storedXz(tar) : await run('xz', ['-0'], tar);
  } finally {
    remove(folder);
  }
}

/** One xz block of uncompressed LZMA2 chunks. */
function storedXz(data: Buffer) {
  const flags = Buffer.from([0, 1]);
  const block = [withCrc(Buffer.from([2, 0, 0x21, 1, 8, 0, 0, 0]))];
  for (let at = 0; at < data.length; at += LZMA2_CHUNK) {
    const chunk = data.subarray(at, at + LZMA2_CHUNK);
    block.push(Buffer.from([at ? 2 : 1, (chunk.length - 1) >> 8, (chunk.length - 1) & 0xff]), chunk);
  }
  const blockSize = block.reduce((sum, part) => sum + part.length, 1);
  const records = Buffer.from([0, 1, ...varint(blockSize + 4), ...varint(data.length)]);
  const index = withCrc(Buffer.concat([records, Buffer.alloc(-records.length & 3)]));
  const footer = Buffer.concat([word(index.length / 4 - 1), flags]);
  return Buffer.concat([
    Buffer.from('\xfd7zXZ\0', 'latin1'),
    withCrc(flags),
    ...block,
    Buffer.alloc(1 + (-blockSize & 3)),
    word(crc32(data)),
    index,
    word(crc32(footer)),
    footer,
    Buffer.from('YZ'),
  ]);
}

const word = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
const withCrc = (bytes: Buffer) => Buffer.concat([bytes, word(crc32(bytes))]);
const varint = (value: number): number[] =>
  value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
