import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { hasPhotos, stockedBench } from '../support/story.ts';

describe.skipIf(lacks(...BENCH_PROGRAMS))('the command', () => {
  test('gives two scripts that ask for a model at once a phone each', async () => {
    await using bench = await stockedBench();
    const [, ...makos] = await Promise.all([{ device: 'flo' }, {}, {}].map(bench.addPhone));
    // Neither job ends before both have a phone.
    const { promise: both, resolve } = Promise.withResolvers<void>();
    let upgrading = 0;
    for (const phone of makos) phone.onUpgrade = () => (++upgrading === 2 && resolve(), both);
    const runs = await Promise.all([1, 2].map(() => bench.start(['update', '--model', 'mako']).done));
    expect(runs.map(({ status }) => status)).toEqual([0, 0]);
    expect(runs.map(({ results }) => results[0].serial).sort()).toEqual(
      makos.map(({ serial }) => serial).sort(),
    );

    const none = await bench.text(['update', '--model', 'Mako 2', '--wait', '0']);
    expect([none.status, none.stderr]).toEqual([1, expect.stringMatching(/plugged in: .*flo/)]);
    expect((await bench.text(['update', '--all', '--wait', '1'])).status).toBe(2);
  });

  test('saves an order without its password, and runs it on its models only', async () => {
    await using bench = await stockedBench();
    const [mako, flo] = await Promise.all([{}, { device: 'flo' }].map(bench.addPhone));
    const save = ['order', 'save', 'sale', '--factory', '--model', 'mako,manta', '--password', 'hunter2'];
    expect((await bench.text(save)).stdout).toMatch(/1\. Delete the owner's data.*mako, manta.*not saved/s);
    expect((await bench.text(save)).stderr).toMatch('--yes to replace');
    expect((await bench.text(['order', 'list', '--json'])).stdout).not.toMatch('hunter2');

    const run = ['order', 'run', 'sale', '--yes'];
    expect((await bench.text([...run, '--all'])).stderr).toMatch('--password-file');
    expect((await bench.text(['line', '--order', 'sale', '--wipe', '--yes'])).stderr).toMatch('no --wipe');
    const file = join(scratch(), 'password');
    writeFileSync(file, 'other\r\n');
    run.push('--password-file', file);
    expect((await bench.text([...run, '-s', flo.serial])).status).toBe(1);
    expect((await bench.text([...run, '--all'])).status).toBe(0);
    expect([mako, flo].map(hasPhotos)).toEqual([false, true]);
  });
});
