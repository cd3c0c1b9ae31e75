import type { Problem } from '../errors.ts';
import type { Stage } from '../job/timings.ts';
import type { Order } from '../order/order.ts';

export const OUTCOMES = ['updated', 'reset', 'up-to-date', 'staged', 'failed'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Result {
  readonly outcome: Outcome;
  /** The build that the phone has, or will have once a staged update is applied. Null where unknown. */
  readonly build: number | null;
  /** The build was read from the booted phone or, for a reset, the log was seen to finish. */
  readonly confirmed: boolean;
  /** Why there was no update, or why a result is unconfirmed. */
  readonly note?: string;
  readonly error?: Problem;
}

export interface FileRecord {
  readonly name: string;
  readonly size: number;
  readonly checksum: string;
  /** The fingerprint of the key that signed it. Null for an unsigned local tarball. */
  readonly signer: string | null;
}

/** What a job learns as it goes. */
export interface Facts {
  readonly model: string | null;
  readonly channel: string | null;
  readonly server: string | null;
  readonly buildBefore: number | null;
  readonly target: number | null;
  readonly files: readonly FileRecord[];
}

/** One job, as the history keeps it and as hooks are given it. Times are ISO 8601. */
export interface JobRecord extends Facts, Omit<Result, 'outcome'> {
  readonly id: number;
  readonly serial: string;
  /** With any password hidden. */
  readonly order: Order;
  readonly port: string | null;
  readonly slot: string | null;
  readonly station: string;
  readonly operator: string | null;
  readonly batch: string | null;
  readonly startedAt: string;
  readonly endedAt: string | null;
  readonly seconds: number | null;
  readonly stageSeconds: Partial<Record<Stage, number>>;
  readonly warnings: readonly string[];
  /** Null while the job runs. */
  readonly outcome: Outcome | null;
}
