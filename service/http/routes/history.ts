import * as z from 'zod';
import { batchReport } from '../../../core/reports/batch-report.ts';
import { LANGUAGE_TAGS } from '../../../core/text/languages.ts';
import { batchCertificates, certificate } from '../../../core/reports/certificate.ts';
import { jobSearchSchema, searchJobs } from '../../../core/reports/search-jobs.ts';
import { attachFields } from '../../../core/job/attach-fields.ts';
import { fieldsSchema } from '../../../core/ledger/fields.ts';
import { exportJobs, EXPORTS } from '../../../core/reports/export.ts';
import { batchesWithStats } from '../../../core/ledger/ledger.ts';
import { changeQuerySchema } from '../../../core/ledger/query.ts';
import { hidingHookOutput } from '../../../core/text/hook-output.ts';
import type { JobRecord } from '../../../core/ledger/record.ts';
import { msg } from '../../../core/text/message.ts';
import { validate } from '../../../core/text/validate.ts';
import { finishedEvents, startOf } from '../finished-stream.ts';
import { Refusal } from '../refusal.ts';
import { attachment, name, route, streamed, wholeNumber } from '../route.ts';

const PAGE = 100;
const MAX_BATCHES = 100;
const filters = jobSearchSchema.omit({ before: true, limit: true }).shape;
const language = z.enum(LANGUAGE_TAGS).optional();
const limit = wholeNumber.min(1).max(1000).optional().describe(`Default: ${PAGE}.`);
const station = z.string().optional().describe('Count only the jobs of this station.');

async function* withoutHooksOutput(jobs: AsyncIterable<JobRecord>): AsyncGenerator<JobRecord> {
  for await (const job of jobs) yield JSON.parse(JSON.stringify(job, hidingHookOutput)) as JobRecord;
}

function page(name: string, parts: AsyncIterable<string>): Response {
  return attachment(`slipway-${name}.html`, streamed('text/html', parts));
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
      limit,
    }),
    handle: (query, { stationHost }) =>
      Array.fromAsync(searchJobs(stationHost.station.stores.ledger.history, { limit: PAGE, ...query })),
  }),
  'GET /history/export': route({
    summary: 'Export every job that matches',
    gives: 'A file to save.',
    media: Object.values(EXPORTS).map(({ type }) => type),
    input: z.strictObject({ ...filters, format: z.enum(['csv', 'json', 'xlsx']) }),
    async handle({ format, ...query }, { stationHost, local }) {
      const { type } = EXPORTS[format];
      const { history } = stationHost.station.stores.ledger;
      const read = (): AsyncIterable<JobRecord> =>
        local ? searchJobs(history, query) : withoutHooksOutput(searchJobs(history, query));
      const filename = `slipway-${stationHost.practice ? 'practice-' : ''}${query.batch ?? 'history'}.${format}`;
      return attachment(filename, streamed(type, await exportJobs(format, read)));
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
      if (!record)
        throw new Refusal(404, msg('There is no job {id}.', { id }), msg('Search the history for its id.'));
      return { record, log: await history.log(id) };
    },
  }),
  'PUT /history/{id}/fields': route({
    summary: 'Set fields of a job that runs or has ended. An empty value removes one',
    gives: "The job's record.",
    input: z.strictObject({ id: wholeNumber, fields: fieldsSchema }),
    handle: ({ id, fields }, { stationHost: { station } }) =>
      attachFields(station.stores, id, fields, station.jobs),
  }),
  'GET /history/{id}/certificate': route({
    summary: 'The certificate of a job that has ended',
    gives: 'A page to print.',
    media: ['text/html'],
    input: z.strictObject({ id: wholeNumber, language }),
    handle: async ({ id, language }, { stationHost }) =>
      page(`certificate-${id}`, await certificate(stationHost.station.stores.ledger.history, id, language)),
  }),
  'GET /changes': route({
    summary: 'Who changed what: settings, hooks, servers, saved orders, batches, and each Confirm',
    gives: 'Changes, newest first. `by` is the name that was set as the operator, and is no login.',
    input: z.strictObject({ ...changeQuerySchema.shape, limit }),
    handle: (query, { stationHost }) =>
      Array.fromAsync(stationHost.station.stores.ledger.changes.find({ limit: PAGE, ...query })),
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
    input: z.strictObject({ id: name, language }),
    handle: async ({ id, language }, { stationHost }) =>
      page(id, await batchReport(stationHost.station.stores.ledger, id, language)),
  }),
  'GET /batches/{id}/certificates': route({
    summary: "The certificates of a batch's phones",
    gives: 'A page to print for each phone, in one file.',
    media: ['text/html'],
    input: z.strictObject({ id: name, language }),
    handle: async ({ id, language }, { stationHost }) =>
      page(`certificates-${id}`, await batchCertificates(stationHost.station.stores.ledger, id, language)),
  }),
};
