import * as z from 'zod';
import { batchReport } from '../../../core/reports/batch-report.ts';
import { toCsv, toJson } from '../../../core/reports/export.ts';
import { historyQuerySchema } from '../../../core/ledger/ledger.ts';
import { hidingHookOutput } from '../../../core/job/secrets.ts';
import type { JobRecord } from '../../../core/ledger/record.ts';
import { Refusal } from '../refusal.ts';
import { attachment, name, nothing, route, streamed, wholeNumber } from '../route.ts';

const PAGE = 100;
const MAX_BATCHES = 100;
const filters = historyQuerySchema.omit({ before: true, limit: true }).shape;
const FORMATS = { csv: ['text/csv', toCsv], json: ['application/json', toJson] } as const;

async function* withoutHooksOutput(jobs: AsyncIterable<JobRecord>): AsyncGenerator<JobRecord> {
  for await (const job of jobs) yield JSON.parse(JSON.stringify(job, hidingHookOutput)) as JobRecord;
}

export const HISTORY = {
  'GET /history': route({
    summary: 'Search the history',
    gives: 'Job records, newest first.',
    input: z.strictObject({
      ...filters,
      before: wholeNumber.optional().describe('Only jobs with a lower id: the next page.'),
      limit: wholeNumber.min(1).max(1000).optional().describe(`Default: ${PAGE}.`),
    }),
    handle: (query, { stationHost }) =>
      Array.fromAsync(stationHost.station.stores.ledger.history.find({ limit: PAGE, ...query })),
  }),
  'GET /history/export': route({
    summary: 'Export every job that matches',
    gives: 'A file to save.',
    media: Object.values(FORMATS).map(([type]) => type),
    input: z.strictObject({ ...filters, format: z.enum(['csv', 'json']) }),
    handle({ format, ...query }, { stationHost, local }) {
      const [type, write] = FORMATS[format];
      const jobs = stationHost.station.stores.ledger.history.find(query);
      const filename = `slipway-${stationHost.practice ? 'practice-' : ''}${query.batch ?? 'history'}.${format}`;
      return attachment(filename, streamed(type, write(local ? jobs : withoutHooksOutput(jobs))));
    },
  }),
  'GET /history/{id}': route({
    summary: 'One job',
    gives: 'Its `record` and its recovery `log`.',
    input: z.strictObject({ id: wholeNumber }),
    async handle({ id }, { stationHost }) {
      const { history } = stationHost.station.stores.ledger;
      const record = await history.get(id);
      if (!record) throw new Refusal(404, `There is no job ${id}.`, 'Search the history for its id.');
      return { record, log: await history.log(id) };
    },
  }),
  'GET /batches': route({
    summary: `The line's last ${MAX_BATCHES} batches`,
    gives: 'Batches with their figures, newest first.',
    input: nothing,
    async handle(_, { stationHost }) {
      const { batches } = stationHost.station.stores.ledger;
      const newest = (await batches.list()).slice(0, MAX_BATCHES);
      return Promise.all(newest.map(async (batch) => ({ ...batch, ...(await batches.stats(batch.id)) })));
    },
  }),
  'GET /batches/{id}/report': route({
    summary: "A batch's report",
    gives: 'A page to print.',
    media: ['text/html'],
    input: z.strictObject({ id: name }),
    handle: async ({ id }, { stationHost }) =>
      attachment(
        `slipway-${id}.html`,
        streamed('text/html', [await batchReport(stationHost.station.stores, id)]),
      ),
  }),
};
