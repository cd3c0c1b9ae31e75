import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { LedgerStatus } from '../../core/ledger/floor.ts';
import { totalSize } from '../../core/repository/image-index.ts';
import type { StationHost } from './station-host.ts';

interface Naming {
  name: string;
  help: string;
  labelNames: string[];
  registers: Registry[];
}

const SECONDS = [1, 5, 15, 30, 60, 120, 300, 600, 1200, 3600];

/** Every figure is labelled with its `bench`, so that practice is never taken for production. */
export function metricsOf(stationHost: StationHost): Registry {
  const registry = new Registry();
  const bench = (): string => (stationHost.practice ? 'practice' : 'real');
  const named = (name: string, help: string, ...labels: string[]): Naming => ({
    name: `slipway_${name}`,
    help,
    labelNames: ['bench', ...labels],
    registers: [registry],
  });
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      ...named(name, help),
      collect() {
        this.reset();
        this.set({ bench: bench() }, read());
      },
    });

  gauge('jobs_running', 'Jobs that are running.', () => stationHost.station.jobs.length);
  gauge('jobs_needing_person', 'Jobs that wait for a person to act.', () => {
    return stationHost.station.jobs.filter(({ progress }) => progress.attention).length;
  });
  gauge('line_armed', 'Whether the line takes phones.', () => Number(stationHost.line?.state === 'armed'));
  const ledger = (): LedgerStatus | undefined => stationHost.station.stores.ledger.floor?.status;
  gauge('ledger_down', 'Whether the shared ledger cannot be used.', () => Number(Boolean(ledger()?.problem)));
  gauge('ledger_waiting_jobs', 'Records that wait for the shared ledger.', () => ledger()?.waiting ?? 0);
  gauge('downloads_running', 'Downloads under way.', () => stationHost.station.cache.downloads().length);
  gauge('cache_bytes', 'The size of the image cache.', () => totalSize(stationHost.station.cache.list()));
  new Gauge({
    ...named('phones', 'Attached phones.', 'state'),
    collect() {
      this.reset();
      for (const { state } of stationHost.station.phones.list()) this.inc({ bench: bench(), state });
    },
  });

  const jobs = new Counter(named('jobs_total', 'Jobs that have ended.', 'kind', 'outcome', 'confirmed'));
  const failures = new Counter(named('failures_total', 'Failed jobs, by error code.', 'code'));
  const lengths = new Histogram({
    ...named('job_seconds', 'How long jobs took.', 'outcome'),
    buckets: SECONDS,
  });
  const stages = new Histogram({
    ...named('stage_seconds', 'How long stages took.', 'stage'),
    buckets: SECONDS,
  });
  stationHost.started.on((job) => {
    const where = { bench: bench() };
    void job.ended.then((record) => {
      const outcome = String(record.outcome);
      jobs.inc({ ...where, kind: record.order.kind, outcome, confirmed: String(record.confirmed) });
      if (record.error) failures.inc({ ...where, code: record.error.code });
      lengths.observe({ ...where, outcome }, record.seconds ?? 0);
      for (const [stage, seconds] of Object.entries(record.stageSeconds))
        stages.observe({ ...where, stage }, seconds);
    });
  });
  return registry;
}
