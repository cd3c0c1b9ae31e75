import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Stores } from '../core/home/stores.ts';
import type { HistoryQuery } from '../core/ledger/query.ts';
import { remove, temporaryFolder } from '../test/support/files.ts';
import { startPostgres } from '../test/support/postgres.ts';
import { BENCH_JOBS, counted } from './history.ts';
import { execute, type Figure, median, msOf, repeat } from './measure.ts';

const STATIONS = 20;
const STORED = BENCH_JOBS;
const RECORDED = STORED / 10;
const USUAL_BATCH = STORED / 100;

/**
 * Copies of the recorded jobs, a day earlier for each batch. The indexes are made again afterwards, which gives
 * the same ones in a fraction of the time. Only the five batches whose figures are read get counted.
 */
const FILL = `
  SET maintenance_work_mem = '256MB';
  CREATE TEMP TABLE made AS SELECT indexname, indexdef FROM pg_indexes
    WHERE tablename = 'slipway_jobs' AND indexname LIKE '%idx';
  DO $$ DECLARE one record; BEGIN FOR one IN TABLE made LOOP EXECUTE 'DROP INDEX ' || one.indexname; END LOOP; END $$;
  ALTER TABLE slipway_jobs DISABLE TRIGGER count_added;
  CREATE TEMP TABLE sample AS SELECT * FROM slipway_jobs ORDER BY at LIMIT ${USUAL_BATCH};
  INSERT INTO slipway_jobs (key, revision, expires_at, at, serial, phone, station, batch, slot, model, kind, outcome,
    code, confirmed, started_at, ended_at, seconds, search, record)
  SELECT day || key, revision, expires_at, at - ago, name, name, station, 'day-' || day, slot, model, kind, outcome,
    code, confirmed, started_at - ago, ended_at - ago, seconds, day || '-' || search, record
  FROM generate_series(1, ${(STORED - RECORDED) / USUAL_BATCH}) day, sample,
    LATERAL (SELECT day * interval '1 day' AS ago, day || '-' || serial AS name) copy;
  DO $$ DECLARE one record; BEGIN FOR one IN TABLE made LOOP EXECUTE one.indexdef; END LOOP; END $$;
  ALTER TABLE slipway_jobs ENABLE TRIGGER count_added;
  ANALYZE;
  SELECT slipway_count(array_agg(batch), array_agg(phone)) FROM slipway_jobs WHERE batch ~ '^day-[1-5]$' GROUP BY batch`;

/** Needs PostgreSQL's programs, and about 2 GB of disk. */
export async function ledger(): Promise<Figure[]> {
  await using held = new AsyncDisposableStack();
  const folder = held.adopt(temporaryFolder('slipway-bench-'), remove);
  const postgres = held.use(await startPostgres([]));
  const url = await postgres.database();
  const ask = async (what: string): Promise<number> =>
    Number((await postgres.query(url, `SELECT ${what} AS value FROM slipway_jobs`))[0].value);
  const { history, batches } = held.use(new Stores(join(folder, 'office'), url)).ledger;

  const station = (at: number): Promise<string> => {
    const words = [join(folder, `home-${at}`), url, `S${at}`, String(RECORDED / STATIONS)];
    return execute(process.execPath, [
      '--no-warnings',
      join(import.meta.dirname, 'ledger-station.ts'),
      ...words,
    ]);
  };
  const crash = async (): Promise<void> => {
    await history.lastFinished();
    while ((await ask('count(DISTINCT station)')) < STATIONS) await setTimeout(1000);
    await postgres.stop();
    await postgres.start();
  };
  const ms = await msOf(() =>
    Promise.all([crash(), ...Array.from({ length: STATIONS }, (_, at) => station(at))]),
  );
  const ended = await ask(
    "count(DISTINCT serial) FILTER (WHERE ended_at IS NOT NULL AND code IS DISTINCT FROM 'interrupted')",
  );
  const doubled = await ask('count(*) - count(DISTINCT serial)');

  await postgres.query(url, FILL);
  await postgres.query(url, 'VACUUM slipway_jobs');
  if ((await ask('count(*)')) < STORED) throw new Error('The ledger was not filled.');
  const [{ size }] = await postgres.query(url, "SELECT pg_total_relation_size('slipway_jobs') AS size");
  const [{ id: largest }] = await batches.list();
  const timed = async (
    work: (at: number) => Promise<number>,
    expected: number,
  ): Promise<Omit<Figure, 'what'>> => {
    let at = 0;
    const once = async (): Promise<void> => {
      const found = await work(++at);
      if (found !== expected) throw new Error(`The ledger gave ${found}, not ${expected}.`);
    };
    return { value: median(await repeat(5, () => msOf(once))), unit: 'ms' };
  };
  const find = async (query: HistoryQuery): Promise<number> =>
    (await Array.fromAsync(history.find({ limit: 50, ...query }))).length;
  const phones = async (id: string): Promise<number> => {
    const { passed, failed } = await batches.stats(id);
    return passed + failed;
  };
  return [
    { what: `20 stations record ${counted(RECORDED)} jobs, over a crash`, value: ms / 1000, unit: 's' },
    { what: 'Lost', value: RECORDED - ended, unit: 'jobs', atMost: 0 },
    { what: 'Doubled', value: doubled, unit: 'jobs', atMost: 0 },
    {
      what: `At ${counted(STORED)} jobs: a search by serial`,
      ...(await timed((at) => find({ search: `S${at}-7` }), 1)),
      atMost: 200,
    },
    {
      what: `The figures of a batch of ${counted(USUAL_BATCH)}`,
      ...(await timed((at) => phones(`day-${at}`), USUAL_BATCH)),
      atMost: 200,
    },
    {
      what: `The figures of a batch of ${counted(RECORDED)}`,
      ...(await timed(() => phones(largest), RECORDED)),
      atMost: 200,
    },
    {
      what: 'A search for a word that no job has',
      ...(await timed((at) => find({ search: `none${at}` }), 0)),
    },
    { what: 'The table with its indexes', value: size / 2 ** 20, unit: 'MiB' },
  ];
}
