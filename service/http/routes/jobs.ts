import * as z from 'zod';
import { SlipwayError } from '../../../core/errors.ts';
import type { Job } from '../../../core/job/job.ts';
import { orderSchema } from '../../../core/order/schemas.ts';
import { fieldsSchema } from '../../../core/ledger/fields.ts';
import type { Fields, JobRecord } from '../../../core/ledger/record.ts';
import { supportBundle } from '../../../core/reports/support-bundle.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { choosePhones } from '../../../core/proposal/choose.ts';
import { joinProposals, type Request } from '../../../core/proposal/proposal.ts';
import { proposeEach } from '../../../core/proposal/propose.ts';
import { refusalOf, requireConsent, start } from '../../../core/proposal/start.ts';
import type { Station } from '../../../core/station/station.ts';
import { msg } from '../../../core/text/message.ts';
import {
  consent,
  model,
  requireOneOf,
  requireSameStation,
  retryOf,
  savedOrderShape,
  taskOf,
} from '../starting.ts';
import type { StationHost } from '../station-host.ts';
import { vouch } from '../../../core/job/vouch.ts';
import { attachment, name, route, type Route, serial, serials } from '../route.ts';

const STARTED = 'The record of each job as it starts. Its outcome comes in the state and the history.';

/** Starts all of the phones or none. The consent was given beforehand, so it goes to whatever has each name now. */
async function startAll(
  stationHost: StationHost,
  station: Station,
  requests: readonly Request[],
  typed: string | undefined,
  signal: AbortSignal,
  fields?: Fields,
): Promise<readonly Job[]> {
  const each = await Promise.all(requests.flatMap((request) => proposeEach(station, request, signal)));
  const proposal = joinProposals(each);
  if (proposal.skipped.length > 0) throw refusalOf(proposal.skipped);
  const busy = proposal.taken.find(({ phone }) => station.jobOf(phone.id));
  if (busy)
    throw new SlipwayError('busy', msg('Another job is working on {serial}.', { serial: busy.phone.id }));
  requireSameStation(stationHost, station);
  return (await start(station, proposal, typed, { fields })).jobs;
}

function recordsOf(jobs: readonly Job[]): Promise<JobRecord[]> {
  return Promise.all(jobs.map(({ entered }) => entered));
}

/** A job that has ended meanwhile is passed over: there is nothing left to do to it. */
function control(summary: string, act: (job: Job) => void): Route<{ serials: string[] }, void> {
  return route({
    summary,
    input: z.strictObject({ serials }),
    handle: ({ serials }, { stationHost }) =>
      stationHost.station.jobs.filter((job) => serials.some((name) => job.isFor(name))).forEach(act),
  });
}

export const JOBS = {
  'POST /jobs': route({
    summary: 'Update or reset phones, or install Ubuntu Touch on them',
    gives: STARTED,
    input: z.strictObject({
      serials: serials.optional(),
      model,
      wait: z.number().min(0).max(86_400).optional().describe('Seconds to wait for a free phone of `model`.'),
      order: orderSchema.optional(),
      ...savedOrderShape,
      consent,
      fields: fieldsSchema.optional(),
    }),
    async handle({ serials, model, wait, order, consent, fields, ...saved }, { stationHost, signal }) {
      const { station } = stationHost;
      requireOneOf({ serials, model });
      const task = taskOf(station, order && { order }, saved);
      requireConsent(task.order, consent);
      await using held = new AsyncDisposableStack();
      const chosen = held.use(await choosePhones(station, task, { serials, model, wait }, signal));
      const jobs = await startAll(stationHost, station, [chosen], consent, signal, fields);
      const kept = held.move();
      void Promise.allSettled([Promise.all(jobs.map(({ ended }) => ended)).then(() => kept.disposeAsync())]);
      return await recordsOf(jobs);
    },
  }),
  'POST /jobs/retry': route({
    summary: "Run each phone's failed job again, with the same order",
    gives: STARTED,
    input: z.strictObject({ serials, consent }),
    async handle({ serials, consent }, { stationHost, signal }) {
      const { station } = stationHost;
      const requests = [...new Set(serials)].map((id) =>
        retryOf(stationHost, id, new Phone(station.phones, id)),
      );
      return recordsOf(await startAll(stationHost, station, requests, consent, signal));
    },
  }),
  'POST /jobs/pause': control('Pause jobs that have not reached the reboot', (job) => job.setPaused(true)),
  'POST /jobs/resume': control('Resume jobs', (job) => job.setPaused(false)),
  'POST /jobs/cancel': control('Cancel jobs. After the reboot, this only stops watching', (job) =>
    job.cancel(),
  ),
  'POST /jobs/confirm': route({
    summary: 'Record that a person looked at a phone whose end was not seen, and found it done',
    gives: "The job's record.",
    input: z.strictObject({ serial, by: name.describe('Who looked at it.') }),
    handle({ serial, by }, { stationHost: { station, bench }, signal }) {
      const job = bench.jobOf(serial)?.record;
      return vouch(
        station.stores,
        job?.port ? `${job.serial}@${job.port}` : (job?.serial ?? serial),
        by,
        signal,
      );
    },
  }),
  'POST /jobs/dismiss': route({
    summary:
      'Clear results and unfinished orders from the bench. A waiting wipe or an incomplete system stays',
    input: z.strictObject({ serials }),
    handle: ({ serials }, { stationHost }) => stationHost.bench.dismiss(serials),
  }),
  'PUT /phones/{serial}/fields': route({
    summary:
      "Keep fields for an idle phone's next job, while it stays plugged in. An empty value removes one",
    input: z.strictObject({ serial, fields: fieldsSchema }),
    handle: ({ serial, fields }, { stationHost }) => stationHost.bench.setNextFields(serial, fields),
  }),
  'GET /phones/{serial}/log': route({
    summary: "The recovery log of a phone's job on the bench, as far as it has come",
    gives: '`log`, which is empty before recovery starts.',
    input: z.strictObject({ serial }),
    async handle({ serial }, { stationHost: { station, bench } }) {
      const { record, handle } = bench.jobOf(serial) ?? {};
      const stored = record && station.stores.phoneRecords.job(record.key);
      return {
        log:
          handle?.progress.wholeLog ?? (stored ? await station.stores.ledger.own.history.log(stored.id) : ''),
      };
    },
  }),
  'GET /phones/{serial}/support-bundle': route({
    summary: "A phone's last jobs and its own logs, with the station's settings",
    gives: 'A .tar.xz.',
    media: ['application/x-xz'],
    input: z.strictObject({ serial }),
    async handle({ serial }, { stationHost, signal }) {
      const bundle = new Uint8Array(await supportBundle(stationHost.station, serial, signal));
      const headers = { 'Content-Type': 'application/x-xz' };
      return attachment(`slipway-support-${serial}.tar.xz`, new Response(bundle, { headers }));
    },
  }),
};
