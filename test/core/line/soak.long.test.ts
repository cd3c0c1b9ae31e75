import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { Line } from '../../../core/line/line.ts';
import { PhoneMonitor } from '../../../core/monitor/phone-monitor.ts';
import { quickStation } from '../../support/quick-station.ts';

const STABLE = { order: { kind: 'update', channel: 'stable' } };

test('a soak of 1,000 phones loses and repeats none, with flat memory', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const heapAfterCollecting = () => (collect(), process.memoryUsage().heapUsed);
  await using station = await quickStation(undefined, { bootMs: 0, commandMs: 0 });
  using _bench = new PhoneMonitor(station);
  const line = await Line.arm(station, STABLE);
  const heaps = [];
  const finished = Promise.withResolvers<void>();
  let [plugged, ended] = [0, 0];
  const plugNext = () => plugged < 1000 && station.phones.add({ build: 1 + (plugged++ % 2) });
  station.started.on(async (job) => {
    await job.ended;
    station.phones.remove(job.serial);
    if (++ended % 250 === 0) heaps.push(heapAfterCollecting());
    if (ended === 1000) finished.resolve();
    plugNext();
  });
  for (let slot = 0; slot < 24; slot++) plugNext();
  await finished.promise;
  line.drain();
  await line.stopped;

  const jobs = await Array.fromAsync(station.stores.ledger.history.find());
  expect(jobs.filter(({ outcome, confirmed }) => outcome !== 'updated' || !confirmed)).toEqual([]);
  expect([jobs.length, new Set(jobs.map(({ serial }) => serial)).size, line.view.passed]).toEqual([
    1000, 1000, 1000,
  ]);
  // Holding on to each job would take some 10 KiB a phone.
  expect((heaps[3] - heaps[0]) / 750).toBeLessThan(2048);
}, 400_000);
