import { abortable, sleep } from '../async/wait.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import { claimPhone } from '../job/claim.ts';
import type { JobServices } from '../job/runner.ts';
import { phonesNamed } from '../monitor/devices.ts';
import { usesBootloader } from '../order/kinds.ts';
import type { LineOrder } from '../order/line-order.ts';
import { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { list, msg, sentences } from '../text/message.ts';
import { type Candidate, joinProposals, type Request } from './proposal.ts';
import { modelFor, proposeEach } from './propose.ts';
import { whyNotNow } from './review.ts';

/** Named phones, every attached one, or any one free phone of a model. With `all`, `model` limits them. */
export interface PhoneChoice {
  readonly serials?: readonly string[];
  readonly all?: boolean;
  readonly model?: string;
  /** Seconds to wait for a free phone of the model. */
  readonly wait?: number;
}

/** Until it is disposed of, a phone that was chosen by its model is given to nobody else who asks for one. */
export type Chosen = Request & AsyncDisposable;

const LOOK_AGAIN_MS = 250;

/** Binds the phones that a choice means now, whatever is plugged in later. */
export async function choosePhones(
  services: JobServices,
  task: LineOrder,
  { serials, all, model, wait = 0 }: PhoneChoice,
  signal: AbortSignal,
): Promise<Chosen> {
  if (usesBootloader(task.order)) await abortable(services.phones.watchBootloaders(), signal);
  const limited = model === undefined ? task : limitTo(model, task);
  if (limited.models?.length && usesBootloader(task.order))
    await abortable(services.recipes.learnNames(), signal);
  if (model !== undefined && !all) return awaitFreePhone(services, limited, model, wait, signal);
  const phones = await phonesNamed(services, signal, serials);
  const selection = all ? 'all' : phones.length > 1 ? 'several' : 'one';
  return { ...limited, phones, selection, [Symbol.asyncDispose]: () => Promise.resolve() };
}

function limitTo(model: string, task: LineOrder): LineOrder {
  const { models = [] } = task;
  if (models.length === 0 || models.includes(model)) return { ...task, models: [model] };
  throw new SlipwayError('usage', msg('This order is only for {models}.', { models: list(models, 'and') }), {
    remedy: msg('Choose one of those models, or another order.'),
  });
}

async function awaitFreePhone(
  services: JobServices,
  task: LineOrder,
  model: string,
  waitSeconds: number,
  signal: AbortSignal,
): Promise<Chosen> {
  const { phones, timings } = services;
  const deadline = performance.now() + waitSeconds * 1000;
  await phones.awaitAny(signal, timings.attachMs);
  /** The models of phones that the order is not for, by connection, so that each is read once. */
  const others = new Map<string, string | undefined>();
  for (;;) {
    const unseen = phones.list().filter(({ connection }) => !others.has(connection));
    const attached = unseen.map(({ id }) => new Phone(phones, id));
    const idle = attached.filter((phone) => !whyNotNow(services, phone));
    const request = { ...task, phones: idle, selection: 'all' } as const;
    const { taken, skipped } = joinProposals(await Promise.all(proposeEach(services, request, signal)));
    signal.throwIfAborted();
    for (const one of skipped)
      if (one.reading && one.skip.code === 'other-model')
        others.set(one.reading.connection, modelFor(services, task.order, one));
    for (const { phone } of taken.filter(isAtRest).sort((a, b) => chargeOf(b) - chargeOf(a))) {
      const held = await reserve(services, phone);
      if (held) return { ...request, phones: [phone], ...held };
    }
    if (performance.now() >= deadline) {
      const mayBeBusy = taken.length > 0 || idle.length < attached.length;
      throw noFreePhone(
        model,
        mayBeBusy,
        [...new Set(others.values())].flatMap((other) => other ?? []),
      );
    }
    await sleep(LOOK_AGAIN_MS, signal);
  }
}

function isAtRest({ reading }: Candidate): boolean {
  return !(reading && 'upgrader' in reading && isAtWork(reading.upgrader));
}

/** The fullest battery comes first, so that one empty phone does not fail every script. */
function chargeOf({ reading }: Candidate): number {
  return (reading && 'battery' in reading && reading.battery) || 0;
}

/** The lock keeps other processes of this home away, and the claim other stations. */
async function reserve(
  services: JobServices,
  phone: Phone,
): Promise<(AsyncDisposable & Pick<Request, 'claim'>) | undefined> {
  await using held = new AsyncDisposableStack();
  if (!held.use(services.stores.locks.tryLock(`reserved ${phone.id}`)) || whyNotNow(services, phone))
    return undefined;
  try {
    const claim = held.use(await claimPhone(services.stores, phone));
    const kept = held.move();
    // The job only borrows the claim: it is given up here, also where no job starts.
    const lent = claim && { ...claim, [Symbol.asyncDispose]: () => Promise.resolve() };
    return { claim: lent, [Symbol.asyncDispose]: () => kept.disposeAsync() };
  } catch (error) {
    if (hasCode(error, 'busy')) return undefined;
    throw error;
  }
}

function noFreePhone(model: string, mayBeBusy: boolean, otherModels: readonly string[]): SlipwayError {
  const message = sentences(
    msg('No phone of the model {model} is free for this order.', { model }),
    otherModels.length > 0 &&
      msg('These other models are plugged in: {models}.', { models: list(otherModels) }),
  );
  return mayBeBusy
    ? new SlipwayError('busy', message, { remedy: remedyFor('busy', 'noFreePhone') })
    : new SlipwayError('disconnected', message);
}
