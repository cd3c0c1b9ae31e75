// What UBports' own servers may have or lack, on a tree of the test's.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fingerprintOf } from '../../core/trust/keyring.ts';
import { rootFromFile } from '../../core/trust/root.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { stockedBench } from '../support/story.ts';
import { CHANNEL, DEVICE } from '../support/tree/tree.ts';

const it = test.skipIf(lacks(...BENCH_PROGRAMS));

it('doctor finds that the server lacks the root key, says how to get it, and keeps that of a phone', async () => {
  await using bench = await stockedBench();
  bench.server.fault = ({ path }) => path === '/gpg/archive-master.tar.xz' && { status: 404 };
  const pin = (await rootFromFile(bench.tree.archiveMaster)).keys.map(fingerprintOf)[0];
  const doctor = async () =>
    (await bench.slipway(['doctor', '--archive-master', pin])).records.find(({ name }) => name === 'Server');
  expect(await doctor()).toMatchObject({
    status: 'fail',
    problem: {
      code: 'bad-keyring',
      remedy: expect.stringMatching(/any Ubuntu Touch phone.*\/usr\/share\/system-image/),
    },
  });
  const phone = await bench.addPhone();
  expect(await doctor()).toMatchObject({ status: 'pass' });
  await phone.unplug();
  expect(await doctor()).toMatchObject({ status: 'pass' });
});

it('a release that gets no more updates is named by the plan and by the update, and stops neither', async () => {
  await using bench = await stockedBench();
  const phone = await bench.addPhone();
  const releases = [
    { series: '16.04', supportStatus: 'end-of-life', systemImageChannels: { [CHANNEL]: {} } },
  ];
  writeFiles(bench.tree.folder, { 'meta-release.json': JSON.stringify(releases) });
  const warning = { type: 'warning', message: expect.stringContaining('gets no more updates') };
  await expect
    .poll(async () => (await bench.text(['plan', '-s', phone.serial])).stdout, { timeout: 30_000 })
    .toContain('gets no more updates');
  const run = await bench.slipway(['update', '--all']);
  expect(run.results).toMatchObject([{ outcome: 'updated' }]);
  expect(run.records).toContainEqual(expect.objectContaining(warning));
  const again = await bench.slipway(['update', '--all']);
  expect(again.results).toMatchObject([{ outcome: 'up-to-date' }]);
  expect(again.records).toContainEqual(expect.objectContaining(warning));

  const stick = join(bench.folder, 'stick');
  await bench.slipway(['mirror', stick, '-c', CHANNEL, '-d', DEVICE]);
  const fromMirror = await bench.slipway(['update', '--all', '--server', stick]);
  expect(fromMirror.records).toContainEqual(expect.objectContaining(warning));
});
