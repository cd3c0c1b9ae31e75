import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { damage } from '../support/porter.ts';
import { expectUpdated, stockedBench } from '../support/story.ts';

const FETCH = ['fetch', '-c', 'stable', '-d', 'mako'];

describe.skipIf(lacks(...BENCH_PROGRAMS))('the cache', () => {
  test('is filled by fetch, and a job downloads only what has rotted since', async () => {
    await using bench = await stockedBench();
    const { server, rootfs } = bench;
    expect((await bench.slipway(FETCH)).records.at(-1)).toMatchObject({ type: 'fetched', build: 3 });
    damage(join(bench.home, 'cache/blobs', rootfs.checksum));
    server.requests.length = 0;
    const phone = await bench.addPhone({ mode: 'recovery' });
    expectUpdated(await bench.slipway(['update', '--all', '-c', 'stable']), phone, bench);
    expect(
      server.requests.map(({ path }) => path).filter((path) => /(rootfs|version).*xz$/.test(path)),
    ).toEqual([rootfs.path]);
  });

  test('is listed, verified and pruned', async () => {
    await using bench = await stockedBench();
    const { checksum, size } = bench.rootfs;
    await bench.slipway(FETCH);
    expect((await bench.slipway(['cache'])).records).toContainEqual(
      expect.objectContaining({ type: 'cached', checksum, size, complete: true, inUse: false }),
    );
    damage(join(bench.home, 'cache/blobs', checksum));
    expect(await bench.text(['cache', 'verify'])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('1 file sound, 1 removed.'),
    });
    expect((await bench.text(['cache', 'prune', '--all'])).stdout).toMatch(/^Removed 1 file.* 0 B are left/);
  });
});
