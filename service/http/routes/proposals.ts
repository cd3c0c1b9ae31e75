import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { SlipwayError } from '../../../core/errors.ts';
import { fieldsSchema } from '../../../core/ledger/fields.ts';
import { allowedSchema } from '../../../core/order/line-order.ts';
import { orderSchema } from '../../../core/order/schemas.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { choosePhones } from '../../../core/proposal/choose.ts';
import { joinProposals, type Proposal } from '../../../core/proposal/proposal.ts';
import { propose } from '../../../core/proposal/propose.ts';
import { start } from '../../../core/proposal/start.ts';
import { viewOfProposal, viewOfSkipped } from '../../../core/proposal/view.ts';
import type { Station } from '../../../core/station/station.ts';
import { msg } from '../../../core/text/message.ts';
import { Refusal } from '../refusal.ts';
import { type Call, name, route, serials } from '../route.ts';
import { consent, model, requireOneOf, retryOf, savedOrderShape, taskOf } from '../starting.ts';

interface Kept {
  readonly proposal: Proposal;
  /** Its phones and those of the proposals that it follows, by the name that each had. */
  readonly phones: ReadonlyMap<string, Phone>;
}

const MAX_KEPT = 200;
/** By station, so that a proposal from the practice bench is unknown on the real one. */
const kept = new WeakMap<Station, Map<string, Kept>>();

function keep(station: Station, entry: Kept): string {
  const id = randomUUID();
  const newest = [...(kept.get(station) ?? [])].slice(1 - MAX_KEPT);
  kept.set(station, new Map([...newest, [id, entry]]));
  return id;
}

function find(station: Station, id: string): Kept {
  const entry = kept.get(station)?.get(id);
  if (entry) return entry;
  throw new SlipwayError(
    'usage',
    msg('Slipway no longer knows which phones were chosen. Nothing was started.'),
    {
      remedy: msg('Choose the phones again.'),
    },
  );
}

const proposalInput = z.strictObject({
  order: orderSchema.optional(),
  ...allowedSchema.shape,
  ...savedOrderShape,
  retry: z.boolean().optional().describe("In place of an order: each phone's failed order again."),
  serials: serials.optional(),
  all: z
    .boolean()
    .optional()
    .describe(
      'Every phone that the order is for: of `serials` or `model`, or else of all that are attached.',
    ),
  model,
  follows: name
    .optional()
    .describe('An earlier proposal. A name still means the phone that it meant there, even after a swap.'),
});

async function proposalFor(
  { order, ports, models, retry, follows, savedOrder, secrets, ...choice }: z.infer<typeof proposalInput>,
  { stationHost, signal }: Call,
): Promise<Kept> {
  const { station } = stationHost;
  const earlier = follows === undefined ? undefined : find(station, follows);
  const phones = new Map(earlier?.phones);
  const bind = (phone: Phone): Phone => {
    if (!phones.has(phone.id)) phones.set(phone.id, phone);
    return phones.get(phone.id) ?? phone;
  };
  const wasAbsent = new Set(
    earlier?.proposal.skipped.filter(({ skip }) => skip.code === 'absent').map(({ phone }) => phone),
  );
  requireOneOf({ order, savedOrder, retry });
  if (!order && (ports ?? models))
    throw new Refusal(400, msg('Ports and models go only with an order.'), msg('Leave them out.'));
  if (retry) {
    requireOneOf({ serials: choice.serials });
    const requests = [...new Set(choice.serials)].map((id) =>
      retryOf(stationHost, id, bind(new Phone(station.phones, id))),
    );
    const each = await Promise.all(requests.map((request) => propose(station, request, signal, wasAbsent)));
    return { phones, proposal: joinProposals(each) };
  }
  if (!choice.all) requireOneOf({ serials: choice.serials, model: choice.model });
  const task = taskOf(station, order && { order, ports, models }, { savedOrder, secrets });
  // A proposal may never be started, so it reserves no phone.
  await using chosen = await choosePhones(station, task, choice, signal);
  const request = { ...chosen, claim: undefined, phones: chosen.phones.map(bind) };
  return { phones, proposal: await propose(station, request, signal, wasAbsent) };
}

export const PROPOSALS = {
  'POST /proposals': route({
    summary: 'Bind phones to an order, and say what it would do to each. It starts nothing',
    gives:
      'Its `id`, the `phones` with their steps and warnings, and the `skipped` ones with a `code` and a `reason`.',
    input: proposalInput,
    async handle(input, call) {
      const { station } = call.stationHost;
      const entry = await proposalFor(input, call);
      return { id: keep(station, entry), ...viewOfProposal(station, entry.proposal) };
    },
  }),
  'POST /proposals/{id}/start': route({
    summary:
      'Start a proposal on each of its phones that has stayed plugged in. A second call starts nothing more',
    gives: 'The record of each job as it starts, and every phone that is left out.',
    input: z.strictObject({ id: name, consent, fields: fieldsSchema.optional() }),
    async handle({ id, consent, fields }, { stationHost: { station } }) {
      const { jobs, skipped } = await start(station, find(station, id).proposal, consent, { fields });
      return {
        jobs: await Promise.all(jobs.map(({ entered }) => entered)),
        skipped: viewOfSkipped(station, skipped),
      };
    },
  }),
};
