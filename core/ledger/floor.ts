import * as z from 'zod';
import type { Emitter } from '../async/emitter.ts';
import type { Problem } from '../errors.ts';

/** The ledger numbers its jobs and events from here, so that no such number is also one of a station's own. */
export const FIRST_SHARED_ID = 1_000_000_001;

export interface LedgerTimings {
  /** Between two signs of life from a station, and between two tries to reach a ledger that is down. */
  readonly beatMs: number;
  /** How long a silent station keeps its claims. */
  readonly leaseMs: number;
  /** How long the ledger may take to answer before it counts as down. */
  readonly answerMs: number;
}

export const LEDGER_TIMINGS: LedgerTimings = { beatMs: 3000, leaseMs: 30_000, answerMs: 10_000 };

/** How long after a station was last heard no other may take its name. */
export const NAME_KEPT_DAYS = 7;

export const floorPhoneSchema = z.object({
  serial: z.string(),
  /** The port where that has no name. */
  slot: z.string().nullable(),
  /** Null where no job is working on it. */
  stage: z.string().nullable(),
  needsPerson: z.boolean(),
});

export type FloorPhone = z.infer<typeof floorPhoneSchema>;

export interface FloorStation {
  readonly name: string;
  /** By the ledger's clock. Null for a station that has only sent earlier jobs. */
  readonly heardAt: string | null;
  /** `stopped` was closed. `silent` went away without a word, or cannot reach the ledger. */
  readonly state: 'online' | 'silent' | 'stopped';
  /** As it last told them. */
  readonly phones: readonly FloorPhone[];
  /** Jobs that began in the last 24 hours. */
  readonly passed: number;
  readonly failed: number;
}

export interface LedgerStatus {
  /** With any password hidden. */
  readonly address: string;
  /** Why the ledger cannot be used now. */
  readonly problem: Problem | null;
  /** Jobs whose newest record has not reached it yet, also from before the station had a ledger. */
  readonly waiting: number;
  /** Another station is working under this station's name. */
  readonly isNameTaken: boolean;
}

/** Disposing of it sends the job's record first, so that whoever claims the phone next sees it. It never throws. */
export interface Claim extends AsyncDisposable {
  /** False where the ledger did not answer, so that another station may have the phone too. */
  readonly isGranted: boolean;
}

/** A station's part in a ledger that it shares with others. */
export interface Floor {
  /** The ledger went down or came back. */
  readonly changed: Emitter;
  readonly status: LedgerStatus;
  /** What the station tells the others of its phones. */
  phones: () => FloorPhone[];
  /** From now on the station shows on the floor, and keeps trying a ledger that is down. A claim or a line does it too. */
  join(): void;
  /** Learns what other stations know of the phone with this key. In an outage it does nothing. */
  recall(phone: string): Promise<void>;
  /** Tells other stations what is known of that phone. In an outage it waits for the phone's next job. */
  share(phone: string): Promise<void>;
  /** Keeps other stations off a phone, under all these names. Throws `busy` where one has it. */
  claim(names: readonly string[]): Promise<Claim>;
  stations(): Promise<FloorStation[]>;
  /** Whether another station has this name. In an outage nobody knows, and it gives false. */
  isNameTaken(name: string): Promise<boolean>;
  /** Sends all that the ledger lacks, also what it has lost. Gives the number of jobs sent. */
  sync(): Promise<number>;
  /** Throws where the station could not work with the ledger. */
  examine(): Promise<{ readonly clockAheadMs: number; readonly isNameTaken: boolean }>;
}
