import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { run as execute } from '../support/run.ts';
import { lacks } from '../support/programs.ts';
import { writeFiles } from '../support/files.ts';
import { SAVED_AS } from '../support/saved.ts';
import { expectFailed, hasPhotos, resultOf, stockedBench } from '../support/story.ts';

describe.skipIf(lacks(...BENCH_PROGRAMS))('a wipe', () => {
  test('with no terminal and no --yes is a wrong call, and touches nothing', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    for (const words of ['reset --factory --all', 'update --wipe --all', 'line --production']) {
      expect(await bench.slipway(words.split(' '))).toMatchObject({
        status: 2,
        records: [{ type: 'error', code: 'usage', remedy: expect.stringContaining('--yes') }],
      });
    }
    expect(phone.commands).toEqual([]);
  });

  test('by reset needs no server, and sets the factory flag on every recovery', async () => {
    await using bench = await stockedBench();
    const phones = await Promise.all(
      [{}, { mode: 'recovery', old: true }, { halium: 9, cacheWritable: false, systemPlace: 'data' }].map(
        bench.addPhone,
      ),
    );
    const run = await bench.slipway(['reset', '--production', '--all', '--yes']);
    for (const phone of phones) {
      expect(resultOf(run, phone)).toMatchObject({
        outcome: 'reset',
        confirmed: true,
        wipe: { method: 'delete', verified: true },
        flags: { factory_wipe: 'set' },
      });
      await phone.settled();
      expect([phone.data.leftovers, phone.flags, phone.mode]).toEqual([
        [],
        ['factory_wipe', 'mtp'],
        'booted',
      ]);
    }
    expect([run.status, bench.server.requests]).toEqual([0, []]);
  });

  test('with --erase and --power-off overwrites the device, and leaves the phone off', async () => {
    await using bench = await stockedBench();
    const [phone, lacking] = [await bench.addPhone(), await bench.addPhone({ formatsData: false })];
    const run = await bench.slipway(['reset', '--factory', '--erase', '--power-off', '--all', '--yes']);
    expect(resultOf(run, phone)).toMatchObject({
      confirmed: true,
      wipe: { method: 'overwrite', verified: true },
    });
    expect([phone.mode, phone.storage.device.holdsOwnerData]).toEqual(['off', false]);
    expectFailed(run, lacking, 'cannot-wipe', 'ext4');
    expect([lacking.mode, hasPhotos(lacking)]).toEqual(['booted', true]);
  });

  test('comes before the last reboot of an update, which is then unconfirmed', async () => {
    await using bench = await stockedBench({ second: { bootme: true } });
    const [behind, current] = await Promise.all([1, 3].map((build) => bench.addPhone({ build })));
    const run = await bench.slipway(['update', '--all', '-f', 'delta', '--wipe', '--yes']);
    expect(resultOf(run, behind)).toMatchObject({ outcome: 'updated', build: 3, confirmed: false });
    expect([behind.runs.length, behind.runs.flat().includes('format data')]).toEqual([2, false]);
    expect(resultOf(run, current)).toMatchObject({ outcome: 'reset', build: 3, confirmed: true });
    expect([run.status, behind.build, hasPhotos(behind), hasPhotos(current)]).toEqual([0, 3, false, false]);
  });

  test('gives its password to recovery, and to no output, record, hook or log', async () => {
    await using bench = await stockedBench();
    const password = 'hunter2.secret';
    writeFiles(bench.folder, { password: SAVED_AS['UTF-16LE with a mark and CRLF'](`${password}\n`) });
    await bench.slipway(['hook', 'set', 'failure', '--', 'tee', join(bench.home, 'hooked')]);
    const [phone, echoing] = [await bench.addPhone({ halium: 7.1 }), await bench.addPhone()];
    echoing.onUpgrade = (line) => {
      if (line.includes(password)) throw new Error(`${line}: passwd ${password} failed`);
    };
    const options = ['--password-file', join(bench.folder, 'password')];
    const run = await bench.slipway(['update', '--all', '--wipe', '--yes', ...options]);
    expect(resultOf(run, phone)).toMatchObject({ outcome: 'updated', flags: { default_password: 'set' } });
    expect(phone.runs[0].slice(-2)).toEqual([`enable default_password ${password}`, 'unmount system']);
    expectFailed(run, echoing, 'upgrader-failed', 'passwd ******** failed');

    const bundle = join(bench.folder, 'support.tar.xz');
    await bench.text(['support-bundle', echoing.serial, bundle]);
    const support = String(await execute('tar', ['-xOf', bundle]));
    expect(support).toMatch(
      /, \d+ ms\nsync: send [^]*\nreboot:recovery\n--- answer\n[^]*\[log\] System Image/,
    );

    const kept = readdirSync(bench.home, { withFileTypes: true }).filter((entry) => entry.isFile());
    expect(kept.map(({ name }) => name)).toEqual(expect.arrayContaining(['hooked', 'slipway.db']));
    const texts = [
      JSON.stringify(run),
      support,
      ...kept.map(({ name }) => readFileSync(join(bench.home, name), 'latin1')),
    ];
    expect(texts.filter((text) => text.includes(password))).toEqual([]);
  });
});
