import * as z from 'zod';
import { SlipwayError } from '../../../core/errors.ts';
import type { Job } from '../../../core/job/job.ts';
import { type Order, orderSchema } from '../../../core/order/order.ts';
import type { JobRecord } from '../../../core/ledger/record.ts';
import { supportBundle } from '../../../core/reports/support-bundle.ts';
import { consent, requireConsent } from '../consent.ts';
import type { StationHost } from '../station-host.ts';
import { Refusal } from '../refusal.ts';
import type { JobOptions } from '../../../core/job/context.ts';
import { vouch } from '../../../core/job/vouch.ts';
import { attachment, name, route, type Route, serial, serials } from '../route.ts';

const STARTED = 'The record of each job as it starts. Its outcome comes in the state and the history.';

/** Starts all of them or none. */
function startAll(
  { station }: StationHost,
  orders: Map<string, Order>,
  typed: string | undefined,
  options: (name: string) => JobOptions,
): Promise<JobRecord[]> {
  for (const [name, order] of orders) {
    requireConsent(order, typed);
    if (station.jobOf(name)) throw new SlipwayError('busy', `A job is already working on ${name}.`);
  }
  return Promise.all([...orders].map(([name, order]) => station.start(name, order, options(name)).entered));
}

function failedOrder({ bench }: StationHost, serial: string): Order {
  const job = bench.jobOf(serial);
  if (job?.record.error) return job.order;
  throw new Refusal(409, `${serial} has no failed job on the bench.`, 'Start a new job for it.');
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
    input: z.strictObject({ serials, order: orderSchema, consent }),
    handle: ({ serials, order, consent }, { stationHost }) =>
      startAll(stationHost, new Map(serials.map((serial) => [serial, order])), consent, () => ({
        selection: serials.length > 1 ? 'several' : 'one',
      })),
  }),
  'POST /jobs/retry': route({
    summary: "Run each phone's failed job again, with the same order",
    gives: STARTED,
    input: z.strictObject({ serials, consent }),
    handle: ({ serials, consent }, { stationHost }) =>
      startAll(
        stationHost,
        new Map(serials.map((serial) => [serial, failedOrder(stationHost, serial)])),
        consent,
        // A phone that was refused as another model is not accepted for being retried alone.
        (serial) => ({ selection: stationHost.bench.jobOf(serial)?.options.selection }),
      ),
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
    async handle({ serial, by }, { stationHost: { station, bench }, signal }) {
      const job = bench.jobOf(serial);
      const named = job?.record.port ? `${job.serial}@${job.record.port}` : (job?.serial ?? serial);
      const record = await vouch(station.stores, named, by, signal);
      if (job?.record.key === record.key) job.finish(record);
      return record;
    },
  }),
  'POST /jobs/dismiss': route({
    summary: 'Clear results from the bench. The history keeps them',
    input: z.strictObject({ serials }),
    handle: ({ serials }, { stationHost }) => stationHost.bench.dismiss(serials),
  }),
  'GET /phones/{serial}/log': route({
    summary: "The recovery log of a phone's job on the bench, as far as it has come",
    gives: '`log`, which is empty before recovery starts.',
    input: z.strictObject({ serial }),
    handle: ({ serial }, { stationHost }) => ({
      log: stationHost.bench.jobOf(serial)?.progress.wholeLog ?? '',
    }),
  }),
  'GET /phones/{serial}/support-bundle': route({
    summary: "A phone's last jobs and logs, with the station's settings",
    gives: 'A .tar.xz.',
    media: ['application/x-xz'],
    input: z.strictObject({ serial }),
    async handle({ serial }, { stationHost }) {
      const bundle = new Uint8Array(await supportBundle(stationHost.station.stores, serial));
      const headers = { 'Content-Type': 'application/x-xz' };
      return attachment(`slipway-support-${serial}.tar.xz`, new Response(bundle, { headers }));
    },
  }),
};
