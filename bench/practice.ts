import { monitorEventLoopDelay } from 'node:perf_hooks';
import { PracticeStation } from '../core/practice/station.ts';
import type { Figure } from './measure.ts';

const PHONES = 100;

export async function practice(): Promise<Figure[]> {
  await using station = await PracticeStation.open({ phones: PHONES });
  await station.phones.start();
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const start = performance.now();
  let events = 0;
  delay.enable();
  const records = await Promise.all(
    station.phones.list().map(({ serial }) => {
      const job = station.start(serial, { kind: 'update', channel: 'stable' });
      job.progress.progressed.on(() => events++);
      return job.ended;
    }),
  );
  delay.disable();
  const seconds = (performance.now() - start) / 1000;
  const finished = records.filter(({ outcome }) => outcome !== 'failed').length;
  return [
    {
      what: `Of ${PHONES} practice phones, not finished`,
      value: PHONES - finished,
      unit: 'phones',
      atMost: 0,
    },
    { what: "The event loop's p99 delay", value: delay.percentile(99) / 1e6, unit: 'ms', atMost: 50 },
    { what: 'Progress events', value: events / seconds, unit: 'a second' },
  ];
}
