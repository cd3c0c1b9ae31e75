import type { Services } from '../job/context.ts';
import { byPort, type PhoneFacts } from '../monitor/facts.ts';
import { needsConsent, type Order, withoutPassword } from '../order/order.ts';
import { stepsOf } from '../order/steps.ts';
import { english } from '../text/message.ts';
import { type Warnings, wordedWarnings } from '../text/worded.ts';
import type { Proposal, Review, Skipped } from './proposal.ts';
import { factsOfCandidate } from './review.ts';
import type { Skip } from './takes.ts';

export interface ProposedPhone extends PhoneFacts, Warnings, Omit<Review, 'warnings'> {
  readonly order: Order;
  /** What the order does, in English. */
  readonly steps: readonly string[];
}

export type SkippedPhone = PhoneFacts & Skip;

/** A proposal as people and programs read it. It holds no secret. */
export interface ProposalView {
  /** It starts only with the word for consent. */
  readonly needsConsent: boolean;
  readonly phones: readonly ProposedPhone[];
  readonly skipped: readonly SkippedPhone[];
}

export function viewOfProposal(services: Services, { taken, skipped }: Proposal): ProposalView {
  const phones = taken.map((one): ProposedPhone => {
    const {
      facts = factsOfCandidate(services, one),
      warnings = [],
      target,
      notes,
      androidVersion,
    } = one.shown ?? {};
    const [order, steps] = [withoutPassword(one.order), stepsOf(one.order).map(english)];
    return { ...facts, order, steps, target, notes, androidVersion, ...wordedWarnings(warnings) };
  });
  return {
    needsConsent: taken.some(({ order }) => needsConsent(order)),
    phones: phones.sort(byPort),
    skipped: viewOfSkipped(services, skipped),
  };
}

export function viewOfSkipped(services: Services, skipped: readonly Skipped[]): SkippedPhone[] {
  return skipped.map((one) => ({ ...factsOfCandidate(services, one), ...one.skip })).sort(byPort);
}
