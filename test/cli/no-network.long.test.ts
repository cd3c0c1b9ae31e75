import { expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { expectUpdated, gate, stockedBench } from '../support/story.ts';

test.skipIf(lacks(...BENCH_PROGRAMS)).concurrent.each([
  ['before its lists have come', () => '/channels.json', 0],
  ['in the middle of a download', ({ rootfs }) => rootfs.path, 200_000],
])('a job says that the network is down %s, and goes on when it is back', async (_, pathOf, silentAfter) => {
  await using bench = await stockedBench();
  const [phone, network] = [await bench.addPhone(), gate()];
  bench.server.fault = ({ path }) => path === pathOf(bench) && { silentAfter, resume: network.opened };
  const run = bench.start(['update', '--all', '-f', 'full']);
  const asked = await run.until(({ type }) => type === 'attention');
  expect(asked.title).toBe('The network or the server is down');
  network.open();
  expectUpdated(await run.done, phone, bench);
});
