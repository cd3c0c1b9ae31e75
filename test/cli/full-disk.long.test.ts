import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { expectRefused, expectUpdated, gate, stockedBench } from '../support/story.ts';

const FULL = ['update', '--all', '-b', '0'];
const DISK = 8_000_000;

function lacksNamespaces() {
  if (spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0) return false;
  console.warn('Skipped. A small disk needs Linux, with user namespaces allowed.');
  return true;
}

/** Puts the bench's home on a small disk, which only what runs under `wrapper` sees. */
async function smallDisk({ home }) {
  mkdirSync(home);
  const script = `mount -t tmpfs -o size=${DISK} none "$0" && echo && read _`;
  const holder = spawn('unshare', ['-rm', 'sh', '-c', script, home]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const filler = `/proc/${holder.pid}/root${home}/filler`;
  return {
    wrapper: ['nsenter', '-t', String(holder.pid), '-U', '-m', '--preserve-credentials'],
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(2 * DISK))).toThrow('ENOSPC'),
    free: () => rmSync(filler),
    /** Puts an image that no job uses into the cache, and gives its path. */
    addUnused(bytes, digit = 'a') {
      const name = `cache/blobs/${digit.repeat(64)}`;
      writeFiles(dirname(filler), { [name]: Buffer.alloc(bytes) });
      return join(dirname(filler), name);
    },
  };
}

describe.skipIf(lacks(...BENCH_PROGRAMS) || lacksNamespaces())("the station's disk", () => {
  test('that is too small is found before the download', async () => {
    await using bench = await stockedBench({ bytes: DISK });
    const { wrapper, addUnused } = await smallDisk(bench);
    const unused = addUnused(1000);
    const phone = await bench.addPhone();
    expectRefused(await bench.start(FULL, {}, wrapper).done, phone, 'host-disk-full', 'The downloads need');
    expect(bench.server.requestsFor(bench.rootfs.path)).toEqual([]);
    expect(existsSync(unused)).toBe(true);
  });

  test('gives up unused images for a download, and no more than it must', async () => {
    await using bench = await stockedBench({ bytes: 2_000_000 });
    const disk = await smallDisk(bench);
    const unused = [disk.addUnused(3_000_000, 'a'), disk.addUnused(3_000_000, 'b')];
    const phone = await bench.addPhone();
    const plan = await bench.start(['plan', '-s', phone.serial, '-b', '0'], {}, disk.wrapper).done;
    expect(JSON.stringify(plan.records)).not.toContain('host-disk-full');
    expect(unused.filter(existsSync)).toHaveLength(2);
    expectUpdated(await bench.start(FULL, {}, disk.wrapper).done, phone, bench);
    expect(unused.filter(existsSync)).toHaveLength(1);
  });

  test('that fills in mid-download gives up an unused image then', async () => {
    await using bench = await stockedBench({ bytes: 2_000_000 });
    const disk = await smallDisk(bench);
    disk.addUnused(3_000_000);
    const phone = await bench.addPhone();
    const download = gate();
    bench.server.fault = ({ path }) =>
      path === bench.rootfs.path && { silentAfter: 500_000, resume: download.pass() };
    const run = bench.start(FULL, {}, disk.wrapper);
    await download.reached;
    disk.fill();
    download.open();
    expectUpdated(await run.done, phone, bench);
  });

  test('with no byte free is named by each command, and can be pruned', async () => {
    await using bench = await stockedBench();
    const disk = await smallDisk(bench);
    const slipway = (...args) => bench.start(args, {}, disk.wrapper).done;
    await slipway('history');
    const unused = [disk.addUnused(1000, 'a'), disk.addUnused(1_000_000, 'b')];
    disk.fill();
    for (const args of [['history'], ['doctor'], ['cache', 'prune', '--keep', '5M']])
      expect((await slipway(...args)).records).toMatchObject([{ code: 'host-disk-full' }]);
    expect(unused.filter(existsSync)).toHaveLength(2);
    expect(await slipway('cache', 'prune', '--all')).toMatchObject({
      status: 0,
      records: [{ type: 'removed' }, { type: 'removed' }],
    });
    expect((await slipway('history')).status).toBe(0);
  });

  test('that is read-only fails `doctor`, however much is free', async () => {
    await using bench = await stockedBench();
    const { wrapper } = await smallDisk(bench);
    const script = 'mkdir -p "$0" && mount -t tmpfs -o ro none "$0" && exec "$@"';
    const readOnly = [...wrapper, 'sh', '-c', script, join(bench.home, 'cache/blobs')];
    const { records } = await bench.start(['doctor'], { PATH: process.env.PATH }, readOnly).done;
    expect(records.find(({ name }) => name === 'Host disk')).toMatchObject({ status: 'fail' });
  });

  test('that fills in mid-download fails each run so, until there is room', async () => {
    await using bench = await stockedBench({ bytes: 2_000_000 });
    const disk = await smallDisk(bench);
    const phone = await bench.addPhone();
    const download = gate();
    bench.server.fault = ({ path }) =>
      path === bench.rootfs.path && { silentAfter: 500_000, resume: download.pass() };
    const first = bench.start(FULL, {}, disk.wrapper);
    await download.reached;
    disk.fill();
    download.open();
    expectRefused(await first.done, phone, 'host-disk-full');

    disk.fill();
    expectRefused(await bench.start(FULL, {}, disk.wrapper).done, phone, 'host-disk-full');
    disk.free();
    expectUpdated(await bench.start(FULL, {}, disk.wrapper).done, phone, bench);
  });
});
