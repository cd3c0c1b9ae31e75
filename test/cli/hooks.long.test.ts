import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { atStage, expectRefused, expectUpdated, stockedBench } from '../support/story.ts';

describe.skipIf(lacks(...BENCH_PROGRAMS))('a hook', () => {
  test('gets each record on stdin and its words untouched, from any folder', async () => {
    await using bench = await stockedBench();
    const log = join(bench.folder, '$(seen) --json');
    writeFileSync(join(bench.folder, 'note'), '#!/bin/sh\necho noise; cat >>"$1"\n', { mode: 0o755 });
    for (const event of ['before', 'success', 'failure'])
      await bench.text(['hook', 'set', event, '--', './note', log]);
    const [sound, flat] = await Promise.all([{}, { battery: 1 }].map(bench.addPhone));
    await bench.slipway(['update', '--all']);
    const seen = readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(seen.filter(({ serial }) => serial === sound.serial)).toMatchObject([
      { event: 'before', outcome: null },
      { event: 'success', outcome: 'updated', model: 'mako', buildBefore: 1, build: 3, confirmed: true },
    ]);
    expect(seen.filter(({ serial }) => serial === flat.serial)).toMatchObject([
      { event: 'before' },
      { event: 'failure', error: { code: 'low-battery' } },
    ]);
  });

  test('that fails before a job stops it, and one that hangs after it is only a warning', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    await bench.slipway(['hook', 'set', 'before', '--', 'sh', '-c', 'echo not on the order >&2; exit 3']);
    await bench.slipway(['hook', 'set', 'failure', '--timeout', '1', '--', 'sleep', '600']);
    const run = await bench.slipway(['reset', '--factory', '-s', phone.serial, '--yes']);
    expectRefused(run, phone, 'hook-failed', 'ended with 3. not on the order');
    expect(phone.commands).toEqual([]);
    expect((await bench.slipway(['history'])).records).toMatchObject([
      { warnings: [expect.stringContaining('took more than 1 s')], failedHooks: [{ event: 'failure' }] },
    ]);
  });

  test('for apply replaces the reboot, and takes the command back where it fails', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    await bench.slipway(['hook', 'set', 'apply', 'false']);
    expectRefused(await bench.slipway(['update', '--all']), phone, 'hook-failed');

    await bench.slipway(['hook', 'set', 'apply', 'true']);
    const run = bench.start(['update', '--all']);
    await run.until(atStage('rebooting'));
    await phone.reboot('recovery');
    expectUpdated(await run.done, phone, bench);
    expect(phone.reboots).toEqual(['recovery', 'booted']);
  });

  test('for the check reaches the started phone with adb, fails it with its last line, and gives fields', async () => {
    await using bench = await stockedBench();
    const [good, bad] = await Promise.all([{}, {}].map(bench.addPhone));
    const script = [
      'echo "model=$(adb shell getprop ro.product.device)"; echo imei=004400152020001',
      `[ "$(adb -t $SLIPWAY_TRANSPORT_ID get-serialno)" = ${good.serial} ] || { echo No modem. >&2; exit 1; }`,
    ];
    await bench.slipway(['hook', 'set', 'check', '--', 'sh', '-c', script.join('\n')]);
    await bench.slipway(['hook', 'set', 'before', '--', 'echo', 'ticket=17']);
    expect((await bench.slipway(['update', '--all'])).status).toBe(1);
    const fields = { model: 'mako', ticket: '17', imei: '004400152020001' };
    const last = async ({ serial }) => (await bench.slipway(['history', serial])).records[0];
    expect(await last(good)).toMatchObject({
      outcome: 'updated',
      check: { passed: true },
      fields,
      warnings: [expect.stringContaining('check digit')],
    });
    const failure = { error: { code: 'check-failed' }, check: { passed: false, message: 'No modem.' } };
    expect(await last(bad)).toMatchObject({ ...failure, system: 'new', build: 3, fields });

    // A phone that is up to date by now does not pass unchecked.
    await bench.slipway(['update', '-s', bad.serial]);
    expect(await last(bad)).toMatchObject(failure);
  });

  test.each([
    [['--timeout', '1', '--', 'sleep', '600'], 'took more than 1 s'],
    [['--', 'no-such-program'], 'could not start'],
  ])('for the check fails the phone where it gives no verdict: %j', async (words, cause) => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ build: 3 });
    await bench.slipway(['hook', 'set', 'check', ...words]);
    await bench.slipway(['update', '-s', phone.serial]);
    expect((await bench.slipway(['history'])).records).toMatchObject([
      { error: { code: 'check-failed', message: expect.stringContaining(cause) }, check: { passed: false } },
    ]);
  });

  test('of the examples checks a phone, and prints its label', async () => {
    await using bench = await stockedBench();
    const [full, weak] = await Promise.all([{ battery: 90 }, { battery: 45 }].map(bench.addPhone));
    const [label, example] = [
      join(bench.folder, 'label'),
      (name) => join(import.meta.dirname, '../../examples', name),
    ];
    await bench.slipway(['hook', 'set', 'check', '--', process.execPath, example('check-phone.js')]);
    await bench.slipway([
      'hook',
      'set',
      'success',
      '--',
      process.execPath,
      example('print-label.js'),
      'tee',
      label,
    ]);
    await bench.slipway(['update', '--all']);
    expect(readFileSync(label, 'utf8')).toContain(`Serial ${full.serial}`);
    expect((await bench.slipway(['history', weak.serial])).records).toMatchObject([
      { fields: { battery: '45' }, error: { message: expect.stringContaining('Charge it') } },
    ]);
  });
});
