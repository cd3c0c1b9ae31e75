import * as z from 'zod';
import { fieldsSchema } from '../../../core/ledger/fields.ts';
import { statsOrOwn } from '../../../core/ledger/ledger.ts';
import type { Line } from '../../../core/line/line.ts';
import { batchOutlook } from '../../../core/line/batch-outlook.ts';
import { checkLineOrder } from '../../../core/line/check-order.ts';
import { lineOrderSchema } from '../../../core/order/line-order.ts';
import { nameSlot } from '../../../core/line/slots.ts';
import { requireConsent } from '../../../core/proposal/start.ts';
import { msg } from '../../../core/text/message.ts';
import { consent, requireSameStation, savedOrderShape, taskOf } from '../starting.ts';
import type { StationHost } from '../station-host.ts';
import { Refusal } from '../refusal.ts';
import { name, nothing, route, serials } from '../route.ts';
import { addressOf } from '../state.ts';

function armed({ line }: StationHost): Line {
  if (line?.state === 'armed') return line;
  throw new Refusal(409, msg('The line is not running.'), msg('Start the line first.'));
}

export const LINE = {
  'GET /line/batch': route({
    summary: 'The open batch that was armed last, also before a restart',
    gives: 'The batch with its figures and the `allowed` ports and models, or null.',
    input: nothing,
    async handle(_, { stationHost: { station } }) {
      const batch = await station.stores.ledger.batches.lastOpen(addressOf(station));
      return batch ? { ...batch, ...(await statsOrOwn(station.stores.ledger, batch.id)) } : null;
    },
  }),
  'POST /line/check': route({
    summary: "Check a line's channel, ports and models as arming does. It starts nothing",
    input: z.strictObject({ recipe: lineOrderSchema }),
    handle: async ({ recipe }, { stationHost }) => void (await checkLineOrder(stationHost.station, recipe)),
  }),
  'POST /line/outlook': route({
    summary:
      'Whether a line would go on with a batch or begin one, and how many finished phones it would do again',
    gives: 'The `batch` that goes on or null, the counts, and words for a person. It starts nothing.',
    input: z.strictObject({
      recipe: lineOrderSchema.optional(),
      ...savedOrderShape,
      newBatch: z.boolean().optional(),
    }),
    handle: ({ recipe, newBatch, ...saved }, { stationHost: { station } }) =>
      batchOutlook(station, taskOf(station, recipe, saved).order, newBatch),
  }),
  'POST /line/arm': route({
    summary: 'Arm the line: each phone that is or gets plugged in is done once in the batch',
    gives: 'The line, with its batch.',
    input: z.strictObject({
      recipe: lineOrderSchema.optional(),
      ...savedOrderShape,
      newBatch: z.boolean().optional().describe('End the open batch of this recipe, and begin another.'),
      consent,
      fields: fieldsSchema.optional(),
    }),
    async handle({ recipe, newBatch, consent, fields, ...saved }, { stationHost }) {
      const { station } = stationHost;
      const task = taskOf(station, recipe, saved);
      requireConsent(task.order, consent);
      const checked = await checkLineOrder(station, task);
      requireSameStation(stationHost, station);
      return (await stationHost.arm(checked, newBatch, fields)).view;
    },
  }),
  'POST /line/drain': route({
    summary: 'Take no more phones, and let running jobs finish',
    input: nothing,
    handle: (_, { stationHost }) => stationHost.line?.drain(),
  }),
  'POST /line/end-batch': route({
    summary: 'End a batch. Every line that runs it takes no more phones, and the next begins a new one',
    input: z.strictObject({
      batch: name.optional().describe('Default: the open batch that was armed last.'),
    }),
    async handle({ batch }, { stationHost }) {
      const { station } = stationHost;
      const id = batch ?? (await station.stores.ledger.batches.lastOpen(addressOf(station)))?.id;
      if (id === undefined)
        throw new Refusal(409, msg('No batch is open.'), msg('Start the line to begin one.'));
      await stationHost.endBatch(id);
    },
  }),
  'POST /line/retry': route({
    summary: 'Let phones that failed in this batch be run again',
    input: z.strictObject({ serials }),
    async handle({ serials }, { stationHost }) {
      for (const serial of serials) await armed(stationHost).retry(serial);
    },
  }),
  'PUT /slots': route({
    summary: 'Name a USB port. A name that another port has moves here',
    input: z.strictObject({ port: name, name: name.max(100) }),
    handle: ({ port, name }, { stationHost }) => nameSlot(stationHost.station.stores, port, name),
  }),
  'DELETE /slots': route({
    summary: "Forget a USB port's name",
    input: z.strictObject({ port: name }),
    handle: ({ port }, { stationHost }) => void stationHost.station.stores.slots.delete(port),
  }),
};
