import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { Stores } from '../core/home/stores.ts';
import { lastJob } from '../core/ledger/ledger.ts';
import { batchReport } from '../core/reports/batch-report.ts';
import { exportJobs } from '../core/reports/export.ts';
import { searchJobs } from '../core/reports/search-jobs.ts';
import { remove, temporaryFolder } from '../test/support/files.ts';
import { recordJob } from '../test/support/records.ts';
import { type Figure, slipway } from './measure.ts';

/** The size of the large history. Set the variable for a quicker run. */
export const BENCH_JOBS = Number(process.env.SLIPWAY_BENCH_JOBS ?? 1_000_000);
const SMALL_BATCH = 1000;
const PHONES = 200;
const MEMORY_LIMIT_MIB = 150;
const BLOCK_LIMIT_MS = 50;

const FILES = ['rootfs', 'device', 'boot', 'version'].map((name) => ({
  name: `${name}-${'a'.repeat(64)}.tar.xz`,
  size: 1,
  checksum: 'b'.repeat(64),
  signer: 'C'.repeat(40),
}));

/** Copies of a job, each for another phone and twenty seconds earlier. */
const COPIES = `
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?2)
  INSERT INTO jobs (serial, phone, batch, started_at, outcome, search, record)
  SELECT name, name, batch, at, outcome, name || ' ' || search,
    json_set(record, '$.key', name, '$.serial', name, '$.phone', name, '$.startedAt', at, '$.endedAt', at)
  FROM (SELECT jobs.*, id || '-' || i AS name, strftime('%FT%R:%fZ', started_at, (-20 * i) || ' seconds') AS at
        FROM n, jobs WHERE id = ?1)`;

export function counted(number: number): string {
  return number.toLocaleString('en');
}

/** A station's own history, with one very large batch. It needs about 5 GB of disk. */
export async function history(): Promise<Figure[]> {
  await using held = new AsyncDisposableStack();
  const folder = held.adopt(temporaryFolder('slipway-bench-'), remove);
  const home = join(folder, 'home');
  const { ledger, database } = held.use(new Stores(home));
  const facts = (batch: string): object => ({ batch, files: FILES, fields: { ticket: '17' } });
  const fill = async (channel: string, size: number): Promise<string> => {
    const { id: batch } = await ledger.batches.open({ order: { kind: 'update', channel } }, null, false);
    database.run(COPIES, (await recordJob(ledger, channel, facts(batch))).id, size - 1);
    database.get('PRAGMA wal_checkpoint(TRUNCATE)');
    return batch;
  };
  /** What a line asks of the ledger for each phone. */
  const cpuMsForEach = async (batch: string): Promise<number> => {
    const { passed } = await ledger.batches.stats(batch);
    const start = process.cpuUsage();
    for (let at = 1; at <= PHONES; at++) {
      await lastJob(ledger.history, { batch, phone: `new-${at}` });
      await recordJob(ledger, `new-${at}`, facts(batch));
      if ((await ledger.batches.stats(batch)).passed !== passed + at)
        throw new Error('A phone was not counted.');
    }
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000 / PHONES;
  };
  const [small, large] = [await fill('small', SMALL_BATCH), await fill('large', BENCH_JOBS)];

  const jobs = (): ReturnType<typeof searchJobs> => ledger.history.find({ batch: large });
  const works = {
    'the first count after an update': () => ledger.batches.stats(large),
    'a search that finds nothing': () => drain(searchJobs(ledger.history, { search: 'nothing' })),
    'the report': async () => drain(await batchReport(ledger, large)),
    'a workbook': async () => drain(await exportJobs('xlsx', jobs)),
  };
  const figures: Figure[] = [];
  for (const [name, work] of Object.entries(works))
    figures.push({
      what: `Longest block: ${name}`,
      value: await longestBlockMs(work),
      unit: 'ms',
      atMost: BLOCK_LIMIT_MS,
    });

  const [atSmall, atLarge] = [await cpuMsForEach(small), await cpuMsForEach(large)];
  figures.push(
    { what: `CPU for each phone, in a batch of ${counted(SMALL_BATCH)}`, value: atSmall, unit: 'ms' },
    { what: `In a batch of ${counted(BENCH_JOBS)}`, value: atLarge / atSmall, unit: 'x that', atMost: 1.5 },
  );

  const exported = (end: string): string[] => [
    'history',
    '--batch',
    large,
    '--export',
    join(folder, `jobs.${end}`),
  ];
  const commands = {
    'the report': ['batch', 'report', large, join(folder, 'report.html')],
    ...Object.fromEntries(['csv', 'xlsx', 'json'].map((end) => [`a .${end} export`, exported(end)])),
  };
  for (const [name, words] of Object.entries(commands)) {
    const { peakMiB } = await slipway(words, { ...process.env, SLIPWAY_HOME: home });
    remove(words.at(-1) ?? '');
    figures.push({ what: `Memory: ${name}`, value: peakMiB, unit: 'MiB', atMost: MEMORY_LIMIT_MIB });
  }
  return figures;
}

async function drain(parts: AsyncIterable<unknown>): Promise<void> {
  for await (const part of parts) void part;
}

/** The longest time for which a job in the same process would have had to wait. */
async function longestBlockMs(work: () => Promise<unknown>): Promise<number> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await setTimeout(5);
  await work();
  await setTimeout(5);
  delay.disable();
  return delay.max / 1e6;
}
