import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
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
  };
}

describe.skipIf(lacks(...BENCH_PROGRAMS) || lacksNamespaces())("the station's disk", () => {
  test('that is too small is found before the download', async () => {
    await using bench = await stockedBench({ bytes: DISK });
    const { wrapper } = await smallDisk(bench);
    const phone = await bench.addPhone();
    expectRefused(await bench.start(FULL, {}, wrapper).done, phone, 'host-disk-full', 'The downloads need');
    expect(bench.server.requestsFor(bench.rootfs.path)).toEqual([]);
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
