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
      { warnings: [expect.stringContaining('took more than 1 s')] },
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
});
