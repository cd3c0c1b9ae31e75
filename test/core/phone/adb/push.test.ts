import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { SlipwayError } from '../../../../core/errors.ts';
import { MiB } from '../../../../core/limits.ts';
import { failure } from '../../../support/failure.ts';
import { lacks } from '../../../support/programs.ts';
import { noise } from '../../../support/tree/tarball.ts';
import { seen, STALLED, upload, withStagingDir } from './attached.ts';

const go = never();
const DATA = noise(3 * MiB + 1);
/** More than all the buffers between here and the phone hold. */
const LARGE = Buffer.alloc(40 * MiB);
const stored = (handset, name) => readFileSync(join(handset.disk.inbox, name));
const emptied = (handset) => vi.waitUntil(() => handset.staged.length === 0, 30_000);

describe.skipIf(lacks('adb'))('a push', () => {
  test.each([false, true])('stores any size whole, and reports every byte (old: %s)', async (old) => {
    const { handset, stagingDir } = await withStagingDir({ old });
    for (const size of [0, 1, 65_536, 65_537, DATA.length]) {
      let reported = 0;
      await stagingDir.push(
        { ...upload('a', DATA.subarray(0, size)), onProgress: (bytes) => (reported = bytes) },
        go,
      );
      expect([stored(handset, 'a').equals(DATA.subarray(0, size)), reported, handset.staged]).toEqual([
        true,
        size,
        ['a'],
      ]);
    }
  });

  test.each([
    [{}, 'md5'],
    [{ without: ['md5sum'], shellNoise: 'WARNING: linker: unused DT entry' }, 'sha256'],
  ])('gives the digest of what was stored, not of what was sent, with %j', async (traits, algorithm) => {
    const { handset, stagingDir } = await withStagingDir(traits);
    handset.onPush = ({ offset, chunk }) => offset === MiB && setTimeout(200, Buffer.alloc(chunk.length));
    const digest = await stagingDir.push(upload('a', DATA), go);
    expect(stored(handset, 'a').equals(DATA)).toBe(false);
    expect(digest).toBe(createHash(algorithm).update(stored(handset, 'a')).digest('hex'));
  });

  test('that waits for its source has not stalled', async () => {
    const { handset, stagingDir } = await withStagingDir({}, 1500);
    async function* slowly() {
      yield DATA.subarray(0, 100_000);
      await setTimeout(2200);
      yield DATA.subarray(100_000, 200_000);
    }
    await stagingDir.push({ name: 'a', size: 200_000, chunks: slowly() }, go);
    expect(stored(handset, 'a').equals(DATA.subarray(0, 200_000))).toBe(true);
  });

  test('that a slow phone is still storing has not stalled', async () => {
    const { handset, stagingDir } = await withStagingDir({}, 1500);
    handset.onPush = () => setTimeout(200);
    await stagingDir.push(upload('a', DATA.subarray(0, MiB)), go);
    expect(stored(handset, 'a')).toHaveLength(MiB);
  });

  test.each([
    ['in its middle', LARGE],
    ['in the buffers', DATA.subarray(0, 200_000)],
  ])('that stalls %s is given up', async (_, data) => {
    const { handset, stagingDir } = await withStagingDir({}, 300);
    handset.onPush = ({ offset }) => offset > 0 && STALLED;
    await expect(stagingDir.push(upload('a', data), go)).rejects.toThrow(failure('disconnected', 'stalled'));
  });

  test('holds its source back while the phone takes nothing, and lets it go when cancelled', async () => {
    const { handset, stagingDir } = await withStagingDir();
    handset.onPush = () => STALLED;
    const source = { read: 0, closed: false };
    function* endless() {
      try {
        for (; source.read < 500; source.read++) yield LARGE.subarray(0, MiB);
      } finally {
        source.closed = true;
      }
    }
    const caller = new AbortController();
    const pushing = stagingDir.push({ name: 'a', size: 500 * MiB, chunks: endless() }, caller.signal);
    await vi.waitUntil(() => handset.pushes.length, 30_000);
    await setTimeout(300);
    caller.abort('stop');
    await expect(pushing).rejects.toBe('stop');
    await vi.waitUntil(() => source.closed, 30_000);
    expect(source.read).toBeLessThan(100);
  });

  test('that waits for its source ends when the cable is pulled', async () => {
    const { handset, stagingDir } = await withStagingDir();
    async function* starved() {
      yield DATA;
      await STALLED;
    }
    handset.onPush = ({ offset }) => offset === MiB && void handset.unplug();
    await expect(stagingDir.push({ name: 'a', size: 9 * MiB, chunks: starved() }, go)).rejects.toThrow(
      failure('disconnected'),
    );
  });

  test('whose source fails at the very end gives that failure, and leaves no file', async () => {
    const { handset, stagingDir } = await withStagingDir();
    const mismatch = new SlipwayError('checksum-mismatch', 'It is damaged.');
    async function* failing() {
      yield DATA;
      throw mismatch;
    }
    await expect(stagingDir.push({ name: 'a', size: DATA.length, chunks: failing() }, go)).rejects.toBe(
      mismatch,
    );
    await emptied(handset);
  });

  test('whose cable is pulled fails, and so does any later push on that connection', async () => {
    const { handset, phones, stagingDir, read } = await withStagingDir();
    handset.onPush = ({ offset }) => offset === MiB && handset.unplug();
    await expect(stagingDir.push(upload('a', LARGE), go)).rejects.toThrow(failure('disconnected'));
    await seen(phones, handset, undefined);
    handset.onPush = undefined;
    await handset.plug();
    await seen(phones, handset, 'booted');
    await expect(stagingDir.push(upload('a', DATA), go)).rejects.toThrow(failure('disconnected'));
    await (await read()).stagingDir.push(upload('a', DATA), go);
    expect([handset.staged, stored(handset, 'a').equals(DATA)]).toEqual([['a'], true]);
  });

  test('whose adb server dies fails', async () => {
    const { adb, handset, stagingDir } = await withStagingDir();
    handset.onPush = () => adb.stop();
    await expect(stagingDir.push(upload('a', LARGE), go)).rejects.toThrow(failure('disconnected'));
  });

  test.each([
    [{ cacheBytes: MiB }, 'no-space'],
    [{ cacheBytes: MiB, old: true }, 'no-space'],
    [{ cacheWritable: false }, 'cache-unusable'],
    [{ cacheWritable: false, old: true }, 'cache-unusable'],
  ])('that is refused says why: %j', async (traits, code) => {
    const { handset, stagingDir } = await withStagingDir(traits);
    for (const data of [DATA, LARGE])
      await expect(stagingDir.push(upload('a', data), go)).rejects.toThrow(
        failure(code, 'could not store a'),
      );
    await emptied(handset);
  });
});
