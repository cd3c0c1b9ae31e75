import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { writeFiles } from '../support/files.ts';
import {
  expectFailed,
  expectRefused,
  expectUpdated,
  formats,
  resultOf,
  stockedBench,
} from '../support/story.ts';

describe.skipIf(lacks(...BENCH_PROGRAMS))('update', () => {
  test('takes a booted phone along its deltas, tells each stage, and then leaves it alone', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    writeFiles(phone.disk.inbox, { ubuntu_command: 'format data\n', 'old.tar.xz': 'old' });
    const run = await bench.slipway(['update', '-s', phone.serial]);
    expectUpdated(run, phone, bench);
    expect([run.status, run.stderr, bench.server.sentUnder(bench.rootfs.path)]).toEqual([0, '', 0]);
    expect(new Set(run.records.map(({ stage }) => stage).filter(Boolean))).toEqual(
      new Set(['checking', 'downloading', 'pushing', 'verifying', 'rebooting', 'applying', 'confirming']),
    );
    const pushed = run.records.findLast(({ stage }) => stage === 'pushing');
    expect(pushed.done).toBe(pushed.total);
    expect(
      phone.runs[0].map((line) =>
        line
          .replace(/rootfs-\w+/, 'rootfs')
          .split(' ', 2)
          .join(' '),
      ),
    ).toEqual([
      'load_keyring image-master.tar.xz',
      'load_keyring image-signing.tar.xz',
      'mount system',
      'update rootfs.delta-1.tar.xz',
      'update version-2.tar.xz',
      'update rootfs.delta-2.tar.xz',
      'update version-3.tar.xz',
      'unmount system',
    ]);

    const before = [phone.reboots.length, phone.received];
    const again = await bench.slipway(['update', '--all']);
    expect(again).toMatchObject({
      status: 0,
      results: [{ outcome: 'up-to-date', build: 3, confirmed: true }],
    });
    expect([phone.reboots.length, phone.received]).toEqual(before);
  });

  test('does a mixed bench from one download of each file, and lets phones fail on their own', async () => {
    await using bench = await stockedBench();
    await bench.tree.deviceKeyring();
    await bench.tree.resign(bench.rootfs.path, 'device-signing');
    const noisy = { old: true, shellNoise: 'WARNING: linker: unused DT entry' };
    const sound = await Promise.all(
      [
        noisy,
        { cacheWritable: false },
        { ...noisy, mode: 'recovery' },
        { mode: 'recovery', recoveryCache: 'unmounted', clockOffset: -1e9 },
      ].map(bench.addPhone),
    );
    const [locked, stranger] = await Promise.all(
      [{ authorised: false }, { device: 'flo' }].map(bench.addPhone),
    );
    const run = await bench.slipway(['update', '--all', '-c', 'stable']);
    for (const phone of sound) expectUpdated(run, phone, bench);
    expect(sound.flatMap(formats)).toEqual([false, false, true, true]);
    expectRefused(run, locked, 'unauthorized');
    expectRefused(run, stranger, 'unknown-device');
    expect([run.status, bench.server.sentUnder(`${bench.rootfs.path}`)]).toEqual([
      1,
      bench.rootfs.size + bench.tree.read(bench.rootfs.signature).length,
    ]);
  });

  test('takes several serials after one -s or many, and gives each one result', async () => {
    await using bench = await stockedBench();
    const [a, b, unnamed] = await Promise.all([3, 3, 1].map((build) => bench.addPhone({ build })));
    const run = await bench.slipway(['update', '-s', a.serial, b.serial, '-s', 'absent', '-s', a.serial]);
    expect([a, b].map((phone) => resultOf(run, phone).outcome)).toEqual(['up-to-date', 'up-to-date']);
    expectFailed(run, { serial: 'absent' }, 'disconnected');
    expect([run.status, run.results.length, unnamed.commands]).toEqual([1, 3, []]);
  });

  test('gives each phone its own result for a fault of the server', async () => {
    await using bench = await stockedBench();
    const phones = [await bench.addPhone(), await bench.addPhone()];
    await bench.tree.write(bench.tree.indexPath(), '{"images": [{}]}');
    const run = await bench.slipway(['update', '--all']);
    for (const phone of phones) expectRefused(run, phone, 'bad-index');
  });

  test('goes on after a bootme image', async () => {
    await using bench = await stockedBench({ second: { bootme: true } });
    const phone = await bench.addPhone();
    expectUpdated(await bench.slipway(['update', '--all', '-f', 'delta']), phone, bench);
    expect(phone.runs.map((lines) => /version-\d/.exec(lines.at(-2))[0])).toEqual(['version-2', 'version-3']);
  });

  test('does not start over after a bootme image that names another channel', async () => {
    await using bench = await stockedBench();
    await bench.tree.publish({ version: 4, fields: { bootme: true } });
    await bench.tree.publish({ version: 5, full: false, deltasFrom: [4] });
    await bench.tree.editIndex((index) => index.images.splice(0, 3));
    await bench.tree.editChannels((all) => (all.latest = { ...all.stable, alias: 'stable' }));
    const phone = await bench.addPhone();
    phone.onUpgrade = () => {
      if (phone.runs.length > 2) throw new Error('The same image again');
    };
    expectUpdated(await bench.slipway(['update', '--all', '-c', 'latest']), phone, bench, 5);
    expect(formats(phone)).toEqual([true, false]);
  });

  test('splits a path over several reboots where the cache cannot take it whole', async () => {
    await using bench = await stockedBench();
    for (const version of [4, 5]) {
      const files = { 'opt/large': Buffer.alloc(600_000, version) };
      await bench.tree.publish({ version, files, full: false, deltasFrom: [version - 1] });
    }
    // It does not tell its generation, so room is kept for an old recovery's swap file.
    const phone = await bench.addPhone({ build: 3, cacheBytes: 32 * 2 ** 20 + 1_000_000 });
    const [plan] = (await bench.slipway(['plan', '-s', phone.serial])).records;
    expect(plan).toMatchObject({ type: 'plan', reboots: 2, images: [{ version: 4 }, { version: 5 }] });
    expectUpdated(await bench.slipway(['update', '--all']), phone, bench, 5);
    expect(formats(phone)).toEqual([false, false]);
  });

  test('with -g stages without a reboot, and later sends no payload again', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    const staged = await bench.slipway(['update', '--all', '-g', '-b', '0']);
    expect(staged).toMatchObject({ status: 0, results: [{ outcome: 'staged', build: 3, confirmed: false }] });
    expect(phone.reboots).toEqual([]);
    expect(readFileSync(join(phone.disk.inbox, 'ubuntu_command'), 'utf8')).toMatch(/\nunmount system\n$/);

    const received = phone.received;
    expectUpdated(await bench.slipway(['update', '--all', '-b', '0']), phone, bench);
    expect(phone.received - received).toBeLessThan(20_000);
    expect(bench.server.requestsFor(bench.rootfs.path)).toHaveLength(1);
  });
});
