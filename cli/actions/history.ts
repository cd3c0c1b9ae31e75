import { extname } from 'node:path';
import { Readable } from 'node:stream';
import { SlipwayError } from '../../core/errors.ts';
import { batchReport } from '../../core/reports/batch-report.ts';
import type { Language } from '../../core/text/languages.ts';
import { EXPORTS } from '../../core/reports/export.ts';
import { type Batch, batchesWithStats, type BatchStats } from '../../core/ledger/ledger.ts';
import type { HistoryQuery } from '../../core/ledger/query.ts';
import { describeOrder } from '../../core/order/order.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import { isUnconfirmed } from '../../core/ledger/unconfirmed.ts';
import { writeAtomically } from '../../core/store/atomic-write.ts';
import { printableLine } from '../../core/text/printable.ts';
import { describeModel } from '../../core/text/model.ts';
import type { Invocation } from '../invocation.ts';

export interface HistoryFlags extends HistoryQuery {
  readonly export?: string;
}

const TABLE_ROWS = 50;

export async function history(
  call: Invocation,
  words: string[],
  { export: file, ...flags }: HistoryFlags,
): Promise<void> {
  const { history, batches, floor } = (await call.storesWithJobs()).ledger;
  // A mistyped batch would otherwise export as an empty one.
  if (flags.batch !== undefined) await batches.require(flags.batch);
  const query = { ...flags, search: words.join(' ') };
  const { out } = call;
  if (file !== undefined)
    return save(call, file, Readable.from(formatFor(file).write(history.find(query)), { objectMode: false }));
  if (out.json) {
    for await (const job of history.find(query)) {
      out.record('job', job);
      if (process.stdout.writableNeedDrain) await new Promise((drained) => process.stdout.write('', drained));
      if (!process.stdout.writable) return;
    }
    return;
  }
  const columns = {
    Job: (job: JobRecord) => job.id,
    Started: (job: JobRecord) => new Date(job.startedAt).toLocaleString('sv').slice(0, 16),
    ...(floor && { Station: (job: JobRecord) => job.station }),
    Serial: (job: JobRecord) => job.serial,
    Model: (job: JobRecord) => describeModel(job.model, job.modelName),
    Task: (job: JobRecord) => describeOrder(job.order),
    Builds: (job: JobRecord) =>
      `${job.buildBeforeName ?? job.buildBefore ?? '?'} > ${(job.build === job.target && job.targetName) || (job.system === 'old' && job.build === job.buildBefore && job.buildBeforeName) || (job.build ?? '?')}`,
    Outcome: (job: JobRecord) =>
      job.error
        ? `failed: ${job.error.code}`
        : `${job.outcome ?? 'running'}${job.vouched ? `, confirmed by ${job.vouched.by}` : isUnconfirmed(job) ? ', not confirmed' : ''}`,
  };
  out.list(
    'job',
    await Array.fromAsync(history.find({ limit: TABLE_ROWS, ...query })),
    columns,
    'No job matches.',
  );
}

function formatFor(file: string): (typeof EXPORTS)[keyof typeof EXPORTS] {
  const [, format] =
    Object.entries(EXPORTS).find(([name]) => `.${name}` === extname(file).toLowerCase()) ?? [];
  if (format) return format;
  throw new SlipwayError('usage', `The name ${file} does not say which format to write.`, {
    remedy: 'End it with .csv, .xlsx or .json.',
  });
}

export async function log(call: Invocation, id: number): Promise<void> {
  const { history } = (await call.storesWithJobs()).ledger;
  if (!(await history.get(id)))
    throw new SlipwayError('usage', `There is no job ${id}.`, { remedy: 'Run `slipway history`.' });
  const text = await history.log(id);
  call.out.record('log', { job: id, text }, text || 'This job has no recovery log.');
}

export async function saveBundle(call: Invocation, serial: string, file: string): Promise<void> {
  const { supportBundle } = await import('../../core/reports/support-bundle.ts');
  await save(call, file, await supportBundle(await call.storesWithJobs(), serial));
}

export async function batches(call: Invocation, station?: string): Promise<void> {
  const { batches } = (await call.stores()).ledger;
  const found = await batchesWithStats(batches, station);
  call.out.list(
    'batch',
    found,
    {
      Batch: ({ id }) => id,
      Task: ({ order }) => describeOrder(order),
      Passed: ({ passed }) => passed,
      Failed: ({ failed }) => failed,
      State: ({ endedAt }) => (endedAt ? 'ended' : 'open'),
    },
    'The line has run no batch yet.',
  );
  for (const conflict of found.flatMap(describeConflicts)) call.out.line(printableLine(conflict));
}

function describeConflicts({ id, conflicts, otherPins = [] }: Batch & BatchStats): string[] {
  return [
    ...conflicts.map(
      ({ serial, stations }) => `${serial} was done more than once, at ${stations.join(' and ')}.`,
    ),
    ...otherPins.map(
      ({ model, build }) => `A station gave build ${build} to ${model}, which is not the pinned build.`,
    ),
  ].map((text) => `Conflict in ${id}: ${text}`);
}

export async function endBatch(call: Invocation, id: string): Promise<void> {
  const { batches } = (await call.stores()).ledger;
  await batches.end(id);
  call.out.record(
    'batch',
    { ...(await batches.require(id)), ...(await batches.stats(id)) },
    `Batch ${id} has ended.`,
  );
}

export async function report(call: Invocation, id: string, file: string, language?: Language): Promise<void> {
  if (!['', '.htm', '.html'].includes(extname(file).toLowerCase())) {
    throw new SlipwayError('usage', `The report is a web page, but ${file} is not the name of one.`, {
      remedy: 'End the name with .html. A browser can print it to PDF.',
    });
  }
  await save(call, file, await batchReport(await call.stores(), id, language));
}

async function save(
  call: Invocation,
  path: string,
  data: Parameters<typeof writeAtomically>[1],
): Promise<void> {
  await writeAtomically(path, data);
  call.out.record('file', { path }, `Wrote ${path}.`);
}
