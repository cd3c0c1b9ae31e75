import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { unpackedSize, unxz, xz } from '../../../core/archive/xz.ts';
import { collect } from '../../../core/async/collect.ts';
import { MiB } from '../../../core/limits.ts';
import { failure } from '../../support/failure.ts';
import { lacks } from '../../support/programs.ts';
import { holds } from '../../support/property.ts';
import { scratch } from '../../support/scratch.ts';
import { noise } from '../../support/tree/tarball.ts';
import { sha256 } from '../../support/tree/tree.ts';

const TEXT = readFileSync('package-lock.json');
const FEW = TEXT.subarray(0, 500);

function realXz(input, ...flags) {
  const { status, stdout, stderr } = spawnSync('xz', flags, { input, maxBuffer: Infinity });
  expect([status, String(stderr)]).toEqual([0, '']);
  return stdout;
}

const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
const twoStreams = () =>
  Buffer.concat([realXz(TEXT, '-0'), Buffer.alloc(8), realXz(FEW, '-0'), Buffer.alloc(4)]);

describe.skipIf(lacks('xz'))('xz', () => {
  test.each([
    ['nothing', Buffer.alloc(0)],
    ['one byte', Buffer.from('a')],
    ['text', TEXT],
    ['noise between text', Buffer.concat([noise(70_000), TEXT, noise(150_000, 'b'), TEXT])],
    ['exactly one block', Buffer.alloc(12 * MiB, 'abc')],
  ])('packs %s so that xz reads it, with CRC32', async (_, data) => {
    const packed = await buffer(xz(pieces(data, 100_001)));
    expect(sha256(realXz(packed, '-d'))).toBe(sha256(data));
    expect(sha256(await buffer(unxz([packed])))).toBe(sha256(data));
    expect(packed[7]).toBe(1);
  });

  test('makes text small, and noise no larger', async () => {
    expect((await buffer(xz([TEXT]))).length).toBeLessThan(1.02 * realXz(TEXT, '-3').length);
    expect((await buffer(xz([noise(200_000)]))).length).toBeLessThan(200_200);
  });

  test.skipIf(lacks('busybox'))(
    'packs many blocks so that BusyBox reads them, however the data is cut',
    async () => {
      const blocks = [1, 2, 3, 4].flatMap((nth) => [noise(9000, `${nth}`), Buffer.alloc(10 * MiB, nth)]);
      const data = Buffer.concat(blocks);
      const packed = await buffer(xz(pieces(data, 70_001)));
      const { stdout } = spawnSync('busybox', ['xzcat'], { input: packed, maxBuffer: Infinity });
      expect(sha256(stdout)).toBe(sha256(data));
      expect(sha256(realXz(packed, '-d'))).toBe(sha256(data));
      expect(sha256(await buffer(xz([data])))).toBe(sha256(packed));
    },
  );

  test('gives back any mix of repeats', async () => {
    const run = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.nat(700));
    await holds(
      fc.array(run, { maxLength: 30 }),
      async (runs) => {
        const data = Buffer.concat(
          [...runs, ...runs.toReversed()].map(([fill, size]) => Buffer.alloc(size, fill)),
        );
        expect((await buffer(unxz(xz([data])))).equals(data)).toBe(true);
      },
      25,
    );
  });

  test.each([
    ['-9e'],
    ['--check=crc32'],
    ['--check=none'],
    ['--check=sha256'],
    ['--x86', '--delta', '--lzma2'],
    ['-T2', '--block-size=50000'],
  ])('reads what xz %s packs', async (...flags) => {
    expect(sha256(await buffer(unxz(pieces(realXz(TEXT, ...flags), 999))))).toBe(sha256(TEXT));
  });

  test('reads each stream of a file, as pxz writes them', async () => {
    for (const size of [37, MiB])
      expect(sha256(await buffer(unxz(pieces(twoStreams(), size))))).toBe(sha256(Buffer.concat([TEXT, FEW])));
  });

  test('reads two files in turns', async () => {
    const [first, second] = [TEXT, FEW].map((data) => unxz([realXz(data, '-0')]));
    const { value: start } = await first.next();
    expect(await buffer(second)).toEqual(FEW);
    expect(sha256(Buffer.concat([start, await buffer(first)]))).toBe(sha256(TEXT));
  });

  test('refuses a file that is empty, cut, changed, or followed by more', async () => {
    const whole = realXz(FEW, '-0');
    const changed = (at) => Buffer.from(whole.with(at, whole.at(at) ^ 1));
    const bad = [0, 5, 100, -13, -1].flatMap((at) => [whole.subarray(0, at), changed(at)]);
    for (const bytes of [...bad, FEW, Buffer.concat([whole, FEW])])
      await expect(buffer(unxz([bytes]))).rejects.toThrow();
  });

  test('refuses a dictionary that needs too much memory, in any block of any stream', async () => {
    const huge = realXz(FEW, '--lzma2=dict=192MiB,mf=hc3');
    const mixed = Buffer.concat([noise(70_000), TEXT]);
    const blocks = realXz(mixed, '-0', '-T1', `--block-list=${mixed.length - 100},100`);
    // The second block's header is the same as the first one's, with the dictionary's size in its fifth byte.
    const at = blocks.lastIndexOf(blocks.subarray(12, 24));
    expect(at).toBeGreaterThan(12);
    blocks[at + 4] = 40;
    blocks.writeUInt32LE(crc32(blocks.subarray(at, at + 8)), at + 8);
    for (const bytes of [huge, Buffer.concat([twoStreams(), huge]), blocks])
      await expect(buffer(unxz(pieces(bytes, 4999)))).rejects.toThrow('more than 128 MiB');
  });

  test('closes its source when its reader stops', async () => {
    const stream = realXz(TEXT, '-0');
    let isClosed = false;
    async function* endless() {
      try {
        for (;;) yield stream;
      } finally {
        isClosed = true;
      }
    }
    const chunks = unxz(endless());
    await chunks.next();
    await chunks.return();
    await vi.waitUntil(() => isClosed, 30_000);
  });

  test('stops unpacking when a cap is reached', async () => {
    const stream = realXz(Buffer.alloc(16 * MiB), '-0');
    const bomb = Buffer.concat(Array(4096).fill(stream));
    await expect(collect(unxz([bomb]), MiB, 'It')).rejects.toThrow(failure('too-large'));
  });

  test("passes on its source's failure", async () => {
    async function* broken() {
      yield realXz(FEW, '-0').subarray(0, 50);
      throw new Error('unplugged');
    }
    for (const code of [xz, unxz]) await expect(buffer(code(broken()))).rejects.toThrow('unplugged');
  });
});

describe.skipIf(lacks('xz'))('the unpacked size', () => {
  function sizeOf(bytes) {
    const path = join(scratch(), 'a.xz');
    writeFileSync(path, bytes);
    return unpackedSize(path);
  }

  test('counts each block of each stream', async () => {
    expect(await sizeOf(realXz(TEXT, '-0', '--block-size=50000'))).toBe(TEXT.length);
    expect(await sizeOf(twoStreams())).toBe(TEXT.length + FEW.length);
    expect(await sizeOf(realXz(''))).toBe(0);
  });

  test('is refused for anything but a whole file', async () => {
    const whole = realXz(FEW, '-0');
    const cut = [whole.subarray(0, -4), whole.subarray(4), whole.with(-18, whole.at(-18) ^ 1)];
    for (const bytes of ['', FEW, Buffer.alloc(100_000), Buffer.concat([FEW, whole]), ...cut])
      await expect(sizeOf(bytes)).rejects.toThrow('not a whole xz file');
  });
});
