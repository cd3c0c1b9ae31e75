import type { Services } from '../job/context.ts';
import { isHeldByJob } from '../job/phone-lock.ts';
import type { JobServices } from '../job/runner.ts';
import { factsOf, type PhoneFacts } from '../monitor/facts.ts';
import { knownOf, noteReading } from '../ota/note-reading.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import type { Candidate, Proposal, Taken } from './proposal.ts';
import { type Skip, skip } from './takes.ts';
import { reviewOf } from './warnings.ts';

/** Why a phone cannot be shown for consent now, or why the consent for it no longer holds. */
export function whyNotNow({ stores: { locks }, runner }: JobServices, phone: Phone): Skip | undefined {
  if (phone.hasLeftSinceNamed)
    return skip(
      'unplugged',
      msg('It was unplugged or restarted after you chose it. Another phone may be in its place.'),
    );
  if (isHeldByJob(locks, phone) || runner.running.some((job) => job.isFor(phone.id)))
    return skip('busy', msg('Another job is working on it.'));
  return phone.isConnected ? undefined : skip('absent', textOf(phone.whyUnreachable().toJSON(), 'message'));
}

/** Adds what a person must know about each phone that is taken. */
export async function review(services: Services, proposal: Proposal, signal: AbortSignal): Promise<Proposal> {
  const shown = async (taken: Taken): Promise<Taken> => {
    if (taken.reading) await noteReading(services.stores, taken.phone, taken.reading);
    const facts = factsOfCandidate(services, taken);
    return { ...taken, shown: { ...(await reviewOf(services, taken, signal)), facts } };
  };
  return { ...proposal, taken: await Promise.all(proposal.taken.map(shown)) };
}

export function factsOfCandidate({ stores }: Services, { phone, reading }: Candidate): PhoneFacts {
  const { id, serial, port } = phone;
  const place = { ...(phone.isConnected && phone.attachment), id, serial, port };
  if (!reading) return factsOf(stores, place);
  return 'session' in reading
    ? factsOf(stores, place, { info: reading, known: knownOf(stores.phoneRecords, phone, reading) })
    : factsOf(stores, place, { known: { product: reading.product, installed: {} } });
}
