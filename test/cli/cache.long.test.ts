import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { remove } from '../support/files.ts';
import { damage } from '../support/porter.ts';
import { proxyTo } from '../support/proxy.ts';
import { expectUpdated, stockedBench } from '../support/story.ts';

const FETCH = ['fetch', '-c', 'stable', '-d', 'mako'];

describe.skipIf(lacks(...BENCH_PROGRAMS))('the cache', () => {
  test('is filled by fetch, and a job downloads only what was damaged since', async () => {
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

  test('is filled through a proxy by the built command', async () => {
    await using bench = await stockedBench();
    const { url, tunnels } = await proxyTo(bench.server);
    const { records } = await bench.start(FETCH, { HTTPS_PROXY: url }).done;
    expect(records.at(-1)).toMatchObject({ type: 'fetched', build: 3 });
    expect(tunnels[0].url).toBe(new URL(bench.server.url).host);
  });

  test('says which builds can be installed offline, and installs those with no request', async () => {
    await using bench = await stockedBench();
    const listed = async () => (await bench.text(['cache'])).stdout;
    await bench.slipway([...FETCH, '-b', '1', '-f', 'delta']);
    expect(await listed()).toMatch(
      /mako +stable +build 3 .* only from build 2 or build 1\nmako +stable +build 2 .* only from build 1\n/,
    );

    await bench.text(['settings', 'set', 'offline', 'yes']);
    bench.server.requests.length = 0;
    const [booted, blank] = await Promise.all([{}, { mode: 'recovery' }].map(bench.addPhone));
    const run = await bench.slipway(['update', '-s', booted.serial, '-f', 'delta']);
    expectUpdated(run, booted, bench);
    expect(run.stderr).toContain('work offline');
    const refused = await bench.slipway(['update', '-s', blank.serial, '-c', 'stable']);
    expect(refused.results).toMatchObject([
      { system: 'old', error: { message: expect.stringContaining('offline') } },
    ]);
    expect(bench.server.requests).toEqual([]);

    await bench.text(['settings', 'unset', 'offline']);
    await bench.slipway(FETCH);
    expect(await listed()).toMatch(/build 3 .* only on Ubuntu Touch\n/);
  });

  test('installs an older build offline, where the newest was only looked at', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    await bench.slipway([...FETCH, '-b', '1', '-m', '2']);
    await bench.slipway(['plan', '-s', phone.serial]);
    await bench.text(['settings', 'set', 'offline', 'yes']);
    const { results, records } = await bench.slipway(['update', '--all']);
    expect(records.filter(({ stage }) => stage === 'downloading')).toEqual([]);
    expect(results).toMatchObject([{ outcome: 'updated', build: 2, confirmed: true }]);
    expect(records.find(({ type }) => type === 'warning').message).toContain('ends on build 2, not 3');
  });

  test('installs what came from a stick, once that has been pulled', async () => {
    await using bench = await stockedBench();
    const [phone, stick] = [await bench.addPhone(), join(bench.folder, 'USB #1 é')];
    await bench.slipway(['mirror', stick, ...FETCH.slice(1)]);
    const env = { SLIPWAY_SERVER: stick };
    await bench.slipway(FETCH, env);
    remove(stick);
    expect((await bench.text(['cache'], env)).stdout).toMatch(/build 3 .* only on Ubuntu Touch\n/);
    await bench.text(['settings', 'set', 'offline', 'yes']);
    expectUpdated(await bench.slipway(['update', '--all'], env), phone, bench);
  });

  test('is what a mirror is made from offline, and one with no full image is no success', async () => {
    await using bench = await stockedBench();
    const stick = join(bench.folder, 'stick');
    async function mirrorOffline() {
      await bench.text(['settings', 'set', 'offline', 'yes']);
      const run = await bench.slipway(['mirror', stick, ...FETCH.slice(1)]);
      await bench.text(['settings', 'unset', 'offline']);
      return [run.status, run.records.at(-1)];
    }
    const noFullImage = {
      code: 'network',
      message: expect.stringContaining('no full image of stable for mako'),
    };
    await bench.slipway(['plan', ...FETCH.slice(1)]);
    expect(await mirrorOffline()).toMatchObject([1, noFullImage]);
    expect(existsSync(join(stick, 'channels.json'))).toBe(false);
    await bench.slipway([...FETCH, '-b', '1', '-f', 'delta']);
    expect(await mirrorOffline()).toMatchObject([1, noFullImage]);

    await bench.slipway(FETCH);
    bench.server.fault = () => ({ status: 403 });
    expect(await mirrorOffline()).toMatchObject([0, { type: 'mirrored', folder: stick, missing: [] }]);
    const phone = await bench.addPhone();
    const elsewhere = { SLIPWAY_SERVER: stick, SLIPWAY_HOME: join(bench.folder, 'other home') };
    expectUpdated(await bench.slipway(['update', '--all', '-f', 'full'], elsewhere), phone, bench);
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
      stdout: expect.stringContaining('1 good, 1 damaged and deleted.'),
    });
    expect((await bench.text(['cache', 'prune', '--all'])).stdout).toMatch(/^Removed 1 file.* 0 B are left/);
  });
});
