import * as z from 'zod';
import { batchReport } from '../../../core/reports/batch-report.ts';
import { LANGUAGE_TAGS } from '../../../core/text/languages.ts';
import { EXPORTS } from '../../../core/reports/export.ts';
import { batchesWithStats, lastJob } from '../../../core/ledger/ledger.ts';
import { historyQuerySchema } from '../../../core/ledger/query.ts';
import { hidingHookOutput } from '../../../core/text/hook-output.ts';
import type { JobRecord } from '../../../core/ledger/record.ts';
import { validate } from '../../../core/text/validate.ts';
import { finishedEvents, startOf } from '../finished-stream.ts';
import { Refusal } from '../refusal.ts';
import { attachment, name, route, streamed, wholeNumber } from '../route.ts';

const PAGE = 100;
const MAX_BATCHES = 100;
const filters = historyQuerySchema.omit({ before: true, limit: true }).shape;
const station = z.string().optional().describe('Count only the jobs of this station.');

async function* withoutHooksOutput(jobs: AsyncIterable<JobRecord>): AsyncGenerator<JobRecord> {
  for await (const job of jobs) yield JSON.parse(JSON.stringify(job, hidingHookOutput)) as JobRecord;
}

export const HISTORY = {
  'GET /history': route({
    summary: 'Search the history',
    gives: 'Job records, newest first.',
    input: z.strictObject({
      ...filters,
      before: wholeNumber
        .optional()
        .describe('Only jobs that come after the one with this id: the next page.'),
      limit: wholeNumber.min(1).max(1000).optional().describe(`Default: ${PAGE}.`),
    }),
    handle: (query, { stationHost }) =>
      Array.fromAsync(stationHost.station.stores.ledger.history.find({ limit: PAGE, ...query })),
  }),
  'GET /history/export': route({
    summary: 'Export every job that matches',
    gives: 'A file to save.',
    media: Object.values(EXPORTS).map(({ type }) => type),
    input: z.strictObject({ ...filters, format: z.enum(['csv', 'json', 'xlsx']) }),
    async handle({ format, ...query }, { stationHost, local }) {
      const { type } = EXPORTS[format];
      const { history } = stationHost.station.stores.ledger;
      // A ledger that is down is refused here, and not by a file that breaks off.
      await lastJob(history, query);
      const jobs = history.find(query);
      const filename = `slipway-${stationHost.practice ? 'practice-' : ''}${query.batch ?? 'history'}.${format}`;
      return attachment(
        filename,
        streamed(type, EXPORTS[format].write(local ? jobs : withoutHooksOutput(jobs))),
      );
    },
  }),
  'GET /history/events': route({
    summary: 'Follow the jobs as they end, at all stations',
    gives: 'A `job` event for each, whose data is a JobRecord and whose id resumes the stream.',
    media: ['text/event-stream'],
    input: z.strictObject({
      after: wholeNumber
        .optional()
        .describe(
          "An event's id, or 0 for every job. The header Last-Event-ID overrules it. Default: from now on.",
        ),
    }),
    async handle({ after }, call) {
      const { ledger } = call.stationHost.station.stores;
      const resumed = validate(call.lastEventId || undefined, wholeNumber.optional(), 'Last-Event-ID');
      const start = await startOf(ledger, resumed ?? after);
      return streamed('text/event-stream', finishedEvents(ledger.history, start, call));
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
    input: z.strictObject({ station }),
    handle: ({ station }, { stationHost }) =>
      batchesWithStats(stationHost.station.stores.ledger.batches, station, MAX_BATCHES),
  }),
  'GET /batches/{id}': route({
    summary: 'One batch',
    gives: 'The batch with its figures.',
    input: z.strictObject({ id: name, station }),
    async handle({ id, station }, { stationHost }) {
      const { batches } = stationHost.station.stores.ledger;
      return { ...(await batches.require(id)), ...(await batches.stats(id, station)) };
    },
  }),
  'GET /batches/{id}/report': route({
    summary: "A batch's report",
    gives: 'A page to print.',
    media: ['text/html'],
    input: z.strictObject({ id: name, language: z.enum(LANGUAGE_TAGS).optional() }),
    handle: async ({ id, language }, { stationHost }) =>
      attachment(
        `slipway-${id}.html`,
        streamed('text/html', [await batchReport(stationHost.station.stores, id, language)]),
      ),
  }),
};
