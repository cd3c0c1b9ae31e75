import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { expectFailed, expectUpdated, formats, stockedBench } from '../support/story.ts';

describe.skipIf(lacks(...BENCH_PROGRAMS))('when recovery goes wrong', () => {
  test('its reason is quoted and its log kept, and a second run mends the phone with a full image', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    phone.onUpgrade = (line) => {
      if (line.includes('delta-2')) throw new Error('tar: write error: No space left on device');
    };
    const run = await bench.slipway(['update', '--all']);
    expectFailed(run, phone, 'upgrader-failed', 'No space left on device');
    expect([run.status, phone.mode]).toEqual([1, 'recovery']);
    expect((await bench.text(['log', String(run.results[0].job)])).stdout).toContain(
      'Applying update: version-2',
    );

    expectUpdated(await bench.slipway(['update', '--all']), phone, bench);
    expect(formats(phone)).toEqual([false, true]);
  });

  test('another station mends a half-written system that still boots', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    phone.onUpgrade = (line) => {
      if (line.includes('version-3') && phone.runs.length === 1) throw new Error('Killed');
    };
    expectFailed(await bench.slipway(['update', '--all']), phone, 'upgrader-failed');
    await phone.reboot('booted');
    const run = await bench.slipway(['update', '--all', '--home', join(bench.folder, 'other')]);
    expectUpdated(run, phone, bench);
    expect(formats(phone)).toEqual([false, true]);
  });

  test('a skipped file is a failure, though the phone starts the new build', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    phone.onUpgrade = (line) =>
      line.includes('delta-1') && rmSync(join(phone.disk.inbox, line.split(' ')[1]));
    phone.onUpgraded = undefined;
    expectFailed(await bench.slipway(['update', '--all']), phone, 'upgrader-failed', 'Skipping missing file');
    await phone.settled();
    expect(phone.build).toBe(3);

    expectUpdated(await bench.slipway(['update', '--all']), phone, bench);
    expect(formats(phone)).toEqual([false, true]);
  });

  test('a phone that starts another build has failed', async () => {
    await using bench = await stockedBench();
    await bench.tree.publish({ version: 4, deltasFrom: [3], claims: 3 });
    const phone = await bench.addPhone({ build: 3 });
    expectFailed(await bench.slipway(['update', '--all']), phone, 'wrong-build', 'build 3, not 4');
  });

  test('a phone that does not come back is not called updated', async () => {
    await using bench = await stockedBench();
    await bench.slipway(['settings', 'set', 'boot_timeout', '1']);
    const phone = await bench.addPhone();
    phone.onUpgrade = () => (phone.traits.bootMs = 600_000);
    expectFailed(await bench.slipway(['update', '--all']), phone, 'outcome-unknown', 'has not come back');
  });
});
