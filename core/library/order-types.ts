import type { WithFields } from './record-types.ts';
import type { Attention, InstallProgress, LineOptions, LineResult } from './types.ts';

/** An order, with the ports and models that it is limited to. */
export type Task = Omit<LineOptions, 'newBatch' | 'fields'>;

export type PhoneChoice =
  | { readonly serials: readonly string[] }
  /** Every attached phone that the order is for. */
  | { readonly all: true }
  /** Any one free phone of this model. `wait` is the number of seconds to wait for one. */
  | { readonly model: string; readonly wait?: number };

export interface Orders {
  /** Binds phones to an order, and says what it would do, for a person to agree to. It changes nothing. */
  propose(task: Task, phones: PhoneChoice): Promise<Proposal>;
  /**
   * Runs a proposal to its end, on each of its phones that has stayed plugged in. `consent` is the word `wipe`,
   * where the proposal needs it. A second call starts nothing more.
   */
  start(proposal: Proposal, consent?: string, watch?: RunWatch): Promise<Run>;
  /** Runs an order to its end. Nobody is asked, also for a wipe. It rejects where no phone of a model is free. */
  run(task: Task, phones: PhoneChoice, watch?: RunWatch): Promise<Run>;
  /** It replaces an order with the same name. A password or an unlock code is not stored. */
  saveOrder(name: string, task: Task): Promise<void>;
  /** The names of the saved orders. */
  savedOrders(): string[];
  /** A saved order, for `propose`, `run` or `line`. One that was saved with a secret needs it again. */
  savedOrder(
    name: string,
    secrets?: { readonly password?: string; readonly passphrase?: string; readonly unlockCode?: string },
  ): Task;
  removeOrder(name: string): void;
}

export interface Proposal {
  readonly needsConsent: boolean;
  readonly phones: readonly {
    readonly id: string;
    readonly serial: string;
    readonly model: string | null;
    /** What the order does, in the order in which it is done. */
    readonly steps: readonly string[];
    readonly warnings: readonly string[];
  }[];
  readonly skipped: readonly SkippedPhone[];
}

export interface SkippedPhone {
  readonly id: string;
  readonly serial: string;
  /** Such as `unplugged`, `busy`, `other-model` or `other-system`. docs/orders.md has them all. */
  readonly code: string;
  readonly reason: string;
}

export interface Run {
  readonly results: readonly LineResult[];
  readonly skipped: readonly SkippedPhone[];
}

export interface RunWatch extends WithFields {
  /** Cancels the jobs, or the wait for a free phone. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: InstallProgress & { readonly serial: string }) => void;
  readonly onAttention?: (attention: Attention & { readonly serial: string }) => void;
}
