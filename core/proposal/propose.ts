import { problemOf } from '../errors.ts';
import type { Services } from '../job/context.ts';
import type { JobServices } from '../job/runner.ts';
import { requireIdle } from '../job/selection.ts';
import { stoppedAtFirstStart } from '../ledger/known/unfinished.ts';
import { usesBootloader } from '../order/kinds.ts';
import type { Order } from '../order/order.ts';
import { whyNotFrom } from '../order/starts-from.ts';
import type { Phone } from '../phone/phone.ts';
import { modelOf } from '../plan/model.ts';
import { readSetup } from '../provision/setup.ts';
import { msg } from '../text/message.ts';
import { type Candidate, joinProposals, type Proposal, type Request } from './proposal.ts';
import { review, whyNotNow } from './review.ts';
import { type Skip, unreadable, whyNotThisModel, whyNotThisPort, skip, whySamePhone } from './takes.ts';

/**
 * Reads every phone, and says what the order would do to it, for a person to agree to.
 * `wasAbsent` has the phones that were not there when the person was first asked: their names mean nothing now.
 */
export async function propose(
  services: JobServices,
  request: Request,
  signal: AbortSignal,
  wasAbsent?: ReadonlySet<Phone>,
): Promise<Proposal> {
  await readSetup(request.order);
  const skipped = request.phones.flatMap((phone) => {
    const why = wasAbsent?.has(phone)
      ? skip('absent', msg('It was not plugged in when you chose it.'))
      : whyNotNow(services, phone);
    return why ? { phone, skip: why } : [];
  });
  const phones = request.phones.filter((phone) => !skipped.some((one) => one.phone === phone));
  const each = proposeEach(services, { ...request, phones }, signal, { readsEvery: true });
  const reviewed = await Promise.all(each.map(async (one) => review(services, await one, signal)));
  signal.throwIfAborted();
  return joinProposals([...reviewed, { taken: [], skipped }]);
}

interface Options {
  /** Default: a phone is read only where that decides whether it is taken. */
  readonly readsEvery?: boolean;
  /** Phones that are taken already, to which one of these may be a second link. */
  readonly alreadyTaken?: () => Iterable<Phone>;
}

/**
 * A proposal for each phone, without warnings, as soon as that phone is read. One that cannot be read is taken,
 * and its job says why. Of two links to one phone, the cable is taken.
 */
export function proposeEach(
  services: Services,
  request: Request,
  signal: AbortSignal,
  { readsEvery = false, alreadyTaken = () => [] }: Options = {},
): Promise<Proposal>[] {
  const { order, phones, selection, claim } = request;
  const taken: Phone[] = [];
  const proposeOne = async (phone: Phone, after?: Promise<unknown>): Promise<Proposal> => {
    const { port } = phone;
    const wrongPort = whyNotThisPort(request, port, port && services.stores.slots.get(port));
    const isRead = !wrongPort && (readsEvery || mustBeRead(request, phone));
    const candidate = isRead ? await read(services, phone, signal) : { phone };
    if (selection === 'all') await after;
    const skip =
      wrongPort ??
      whyNotTaken(services, request, candidate) ??
      (selection === 'all' ? whySamePhone(phone, [...alreadyTaken(), ...taken]) : undefined);
    if (skip) return { taken: [], skipped: [{ ...candidate, skip }] };
    taken.push(phone);
    return { taken: [{ ...candidate, order, selection, claim }], skipped: [] };
  };
  const byCable = new Map(phones.filter(({ port }) => port).map((phone) => [phone, proposeOne(phone)]));
  const cablesDone = Promise.allSettled(byCable.values());
  return phones.map((phone) => byCable.get(phone) ?? proposeOne(phone, cablesDone));
}

/** Only a booted phone shows which system it runs, or a second link. */
function mustBeRead({ models = [], selection }: Request, { attachment }: Phone): boolean {
  return models.length > 0 || (selection === 'all' && attachment?.state === 'booted');
}

async function read({ stores }: Services, phone: Phone, signal: AbortSignal): Promise<Candidate> {
  try {
    requireIdle(stores, phone);
    return { phone, reading: await phone.readAnyMode(signal) };
  } catch (error) {
    return { phone, problem: problemOf(error) };
  }
}

function whyNotTaken(services: Services, request: Request, candidate: Candidate): Skip | undefined {
  const { order, selection, models = [] } = request;
  const { phone, reading, problem } = candidate;
  const otherSystem = reading && 'session' in reading ? Boolean(reading.otherSystem) : undefined;
  const wrongStart = selection === 'all' && whyNotFrom(order, phone.attachment?.state, otherSystem);
  const goesOn =
    wrongStart &&
    wrongStart.code === 'has-ubuntu-touch' &&
    stoppedAtFirstStart(services.stores.phoneRecords.get(phone), order);
  if (wrongStart && !goesOn) return skip(wrongStart.code, wrongStart.reason);
  if (problem && models.length > 0) return unreadable(problem);
  return whyNotThisModel(request, modelFor(services, order, candidate));
}

/** Android and a bootloader may give another name for a model, which the install recipes know. */
export function modelFor({ stores }: Services, order: Order, { reading }: Candidate): string | undefined {
  const said = reading && modelOf(stores, { installed: {}, ...reading });
  return (usesBootloader(order) && said && stores.modelNames.codenameOf(said)) || said;
}
