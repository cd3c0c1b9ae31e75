import type { Problem } from '../errors.ts';
import type { Note } from '../install/recipe.ts';
import type { JobOptions } from '../job/context.ts';
import type { PhoneFacts } from '../monitor/facts.ts';
import type { LineOrder } from '../order/line-order.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import type { Message } from '../text/message.ts';
import type { Skip } from './takes.ts';

/** An order with its allow-lists, and the phones to try it on. */
export interface Request extends LineOrder {
  readonly phones: readonly Phone[];
  /** With `all`, a phone whose system the order is not for is left out. */
  readonly selection: NonNullable<JobOptions['selection']>;
  /** For a single phone that was claimed as it was chosen. */
  readonly claim?: JobOptions['claim'];
}

/** A phone, with what was read of it. It has neither `reading` nor `problem` where it did not have to be read. */
export interface Candidate {
  readonly phone: Phone;
  readonly reading?: Reading | BootloaderReading;
  readonly problem?: Problem;
}

/** The system that a job would install. */
export interface Target {
  readonly channel: string;
  /** Null where there is no update. */
  readonly build: number | null;
  readonly buildName: string | null;
}

/** What a person reads about one phone before they agree. */
export interface Review {
  readonly warnings: readonly Message[];
  readonly target?: Target;
  /** What the model's recipe asks a person to read first. */
  readonly notes?: readonly Note[];
  /** The version of the Android that the phone runs, which those notes often speak of. */
  readonly androidVersion?: string;
}

export interface Taken extends Candidate, Pick<Request, 'order' | 'selection' | 'claim'> {
  /** With this, the phone was shown to a person, and is started only if it has stayed plugged in. */
  readonly shown?: Review & { readonly facts: PhoneFacts };
}

export interface Skipped extends Candidate {
  readonly skip: Skip;
}

/** Which phones an order takes, and which it leaves out. Making one changes nothing on any phone. */
export interface Proposal {
  readonly taken: readonly Taken[];
  readonly skipped: readonly Skipped[];
}

export function joinProposals(proposals: readonly Proposal[]): Proposal {
  return {
    taken: proposals.flatMap(({ taken }) => taken),
    skipped: proposals.flatMap(({ skipped }) => skipped),
  };
}
