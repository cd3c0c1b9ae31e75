import { SlipwayError } from '../../core/errors.ts';
import { searchJobs } from '../../core/reports/search-jobs.ts';
import { attachFields } from '../../core/job/attach-fields.ts';
import { english } from '../../core/text/message.ts';
import { changeWords, NO_LOGIN } from '../../core/words/history.ts';
import { type Batch, batchesWithStats, type BatchStats } from '../../core/ledger/ledger.ts';
import type { HistoryQuery } from '../../core/ledger/query.ts';
import type { Fields, JobRecord } from '../../core/ledger/record.ts';
import { isUnconfirmed } from '../../core/ledger/unconfirmed.ts';
import { writeAtomically } from '../../core/store/atomic-write.ts';
import { printableLine } from '../../core/text/printable.ts';
import { describeModel } from '../../core/text/model.ts';
import type { Invocation } from '../invocation.ts';
import { describeOrder } from '../terminal/wording.ts';

export interface HistoryFlags extends HistoryQuery {
  readonly changes?: boolean;
}

const TABLE_ROWS = 50;

export async function history(
  call: Invocation,
  words: string[],
  { changes, ...flags }: HistoryFlags,
): Promise<void> {
  if (changes) return listChanges(call, words, flags);
  const { history, batches, floor } = (await call.storesWithJobs()).ledger;
  // A mistyped batch would otherwise pass for an empty one.
  if (flags.batch !== undefined) await batches.require(flags.batch);
  const query = { ...flags, search: words.join(' ') };
  const { out } = call;
  if (out.json) {
    for await (const job of searchJobs(history, query)) {
      out.record('job', job);
      if (process.stdout.writableNeedDrain) await new Promise((drained) => process.stdout.write('', drained));
      if (!process.stdout.writable) return;
    }
    return;
  }
  const columns = {
    Job: (job: JobRecord) => job.id,
    Started: (job: JobRecord) => localTime(job.startedAt),
    ...(floor && { Station: (job: JobRecord) => job.station }),
    Serial: (job: JobRecord) => job.serial,
    Model: (job: JobRecord) => describeModel(job.model, job.modelName),
    Task: (job: JobRecord) => describeOrder(job.order),
    Builds: (job: JobRecord) =>
      `${job.buildBeforeName ?? job.buildBefore ?? '?'} > ${(job.build === job.target && job.targetName) || (job.system === 'old' && job.build === job.buildBefore && job.buildBeforeName) || (job.build ?? '?')}`,
    Outcome: (job: JobRecord) =>
      job.error
        ? job.error.code === 'cancelled'
          ? 'cancelled'
          : `failed: ${job.error.code}`
        : `${job.outcome ?? 'running'}${job.vouched ? `, confirmed by ${job.vouched.by}` : isUnconfirmed(job) ? ', not confirmed' : ''}`,
  };
  out.list(
    'job',
    await Array.fromAsync(searchJobs(history, { limit: TABLE_ROWS, ...query })),
    columns,
    'No job matches.',
  );
}

async function listChanges(
  call: Invocation,
  words: string[],
  { station, since, until, limit }: HistoryQuery,
): Promise<void> {
  if (words.length > 0) {
    throw new SlipwayError('usage', 'Changes cannot be searched by words.', {
      remedy: 'Use --since, --until or --station.',
    });
  }
  const { changes, floor } = (await call.stores()).ledger;
  const query = { station, since, until, limit: limit ?? (call.out.json ? undefined : TABLE_ROWS) };
  const found = await Array.fromAsync(changes.find(query));
  call.out.list(
    'change',
    found,
    {
      Time: ({ at }) => localTime(at),
      ...(floor && { Station: ({ station }) => station }),
      Operator: ({ by }) => by,
      Change: (change) => english(changeWords(change)),
      Before: ({ before }) => before,
      After: ({ after }) => after,
    },
    'No change matches.',
  );
  if (found.length > 0) call.out.line(english(NO_LOGIN));
}

function localTime(iso: string): string {
  return new Date(iso).toLocaleString('sv').slice(0, 16);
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
  if (call.isPractice) await call.storesWithJobs();
  await writeAtomically(file, await supportBundle(await call.station(), serial, call.signal));
  call.out.record('file', { path: file }, `Wrote ${file}.`);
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

export async function setFields(call: Invocation, id: number, fields: Fields): Promise<void> {
  const record = await attachFields(await call.storesWithJobs(), id, fields);
  const all = Object.entries(record.fields ?? {}).map(([name, value]) => `${name}=${value}`);
  call.out.record('job', record, `Job ${id} (${record.serial}) now has ${all.join(', ') || 'no fields'}.`);
}
