import * as z from 'zod';
import { orderToRun, removeOrder, saveOrder } from '../config/saved-orders.ts';
import { SlipwayError } from '../errors.ts';
import { fieldsSchema } from '../ledger/fields.ts';
import { OUTCOMES } from '../ledger/record.ts';
import { checkOrder } from '../line/check-order.ts';
import { type LineOrder, lineOrderSchema } from '../order/line-order.ts';
import { CONSENT_WORD } from '../order/order.ts';
import { type Chosen, choosePhones } from '../proposal/choose.ts';
import type { Proposal as BoundProposal } from '../proposal/proposal.ts';
import { propose } from '../proposal/propose.ts';
import { start, type Started, startEach, type StartOptions } from '../proposal/start.ts';
import { viewOfProposal, viewOfSkipped } from '../proposal/view.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import { followNamed, resultOf } from './jobs.ts';
import type { Orders, PhoneChoice, Proposal, Run, RunWatch, Task } from './order-types.ts';

const choiceSchema = z.union([
  z.strictObject({ serials: z.array(z.string().min(1)).min(1) }),
  z.strictObject({ all: z.literal(true) }),
  z.strictObject({ model: z.string().min(1), wait: z.number().min(0).optional() }),
]);

export function ordersOf(station: Station): Orders {
  const { savedOrders } = station.stores;
  const { closing } = station.runner;
  const proposals = new WeakMap<Proposal, BoundProposal>();
  const valid = (task: Task): LineOrder => validate(task, lineOrderSchema, 'The order');
  const choose = async (task: Task, phones: PhoneChoice, signal = closing): Promise<Chosen> => {
    const choice = validate(phones, choiceSchema, 'The choice of phones');
    // An adb server that has just started takes a moment to list its phones.
    if (!('model' in choice)) await station.phones.awaitAny(signal, station.timings.attachMs);
    return choosePhones(station, valid(task), choice, AbortSignal.any([signal, closing]));
  };
  const toEnd = async ({ jobs, skipped }: Started): Promise<Run> => ({
    results: await Promise.all(jobs.map(async ({ ended }) => resultOf(await ended, OUTCOMES))),
    skipped: viewOfSkipped(station, skipped),
  });
  return {
    async propose(task, phones) {
      await using chosen = await choose(task, phones);
      const bound = await propose(station, { ...chosen, claim: undefined }, closing);
      const view = viewOfProposal(station, bound);
      proposals.set(view, bound);
      return view;
    },
    async start(proposal, consent, watch = {}) {
      const bound = proposals.get(proposal);
      if (bound) return toEnd(await start(station, bound, consent, optionsOf(watch)));
      throw new SlipwayError('usage', 'This is not a proposal of this station.', {
        remedy: 'Give the very object that `propose` gave.',
      });
    },
    async run(task, phones, watch = {}) {
      await using chosen = await choose(task, phones, watch.signal);
      return await toEnd(await startEach(station, chosen, CONSENT_WORD, optionsOf(watch)));
    },
    saveOrder: async (name, task) =>
      void saveOrder(savedOrders, name, await checkOrder(station, valid(task))),
    savedOrders: () => [...savedOrders.all().keys()],
    // `checkOrder` has kept out the kinds that a task cannot have.
    savedOrder: (name, secrets) => orderToRun(savedOrders, name, secrets) as Task,
    removeOrder: (name) => removeOrder(savedOrders, name),
  };
}

function optionsOf(watch: RunWatch): StartOptions {
  const fields = validate(watch.fields, fieldsSchema.optional(), 'The fields');
  return { fields, signal: watch.signal, onJob: (job) => followNamed(job, watch) };
}
