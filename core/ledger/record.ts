import type { Problem } from '../errors.ts';
import type { FlagStates } from '../order/flags.ts';
import type { Order } from '../order/order.ts';
import type { Beside, Warnings } from '../text/worded.ts';

export const STAGES = [
  'checking',
  'backing-up',
  'downloading',
  'flashing',
  'pushing',
  'restoring',
  'verifying',
  'wiping',
  'rebooting',
  'applying',
  'confirming',
] as const;
export type Stage = (typeof STAGES)[number];

export const OUTCOMES = [
  'updated',
  'installed',
  'reset',
  'flashed',
  'backed-up',
  'restored',
  'provisioned',
  'up-to-date',
  'staged',
  'failed',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Result extends Beside<'note'> {
  readonly outcome: Outcome;
  /** The build that the phone has, or will have once a staged update is applied. Null where unknown. */
  readonly build: number | null;
  /** The build was read from the booted phone or, for work on the data alone, `/data` was read back. */
  readonly confirmed: boolean;
  /** Why there was no update, or why a result is unconfirmed. */
  readonly note?: string;
  readonly error?: Problem;
}

/** What a job has left on its phone, however it ended. Null in a record from before these were kept. */
export interface Effects {
  readonly system: 'old' | 'new' | 'unknown' | null;
  /** A wipe that still waits on the phone makes it `unknown`. */
  readonly data: 'kept' | 'wiped' | 'unknown' | null;
}

export interface FileRecord {
  readonly name: string;
  readonly size: number;
  readonly checksum: string;
  /** The fingerprint of the key that signed it. Null for firmware, and for an unsigned local tarball. */
  readonly signer: string | null;
}

export interface Wipe {
  /** `delete` removes the owner's files. `overwrite` writes over the whole data partition. */
  readonly method: 'delete' | 'overwrite';
  /** The data partition was read back. False where only recovery's log tells of the wipe, or nothing does. */
  readonly verified: boolean;
  /** The storage also took a secure discard. Nothing can read back what that did. */
  readonly secureDiscard?: true;
}

/** What a person, a hook or the phone attached to a job, such as an IMEI or a ticket, by name. */
export type Fields = Readonly<Record<string, string>>;

/** The verdict of the `check` hook on the started phone. */
export interface CheckVerdict extends Beside<'message'> {
  readonly passed: boolean;
  /** The last line that it printed, or why it gave no verdict. */
  readonly message?: string;
}

/** A hook that failed without failing the job, such as the one that prints a label. */
export interface FailedHook extends Beside<'message'> {
  readonly event: string;
  readonly message: string;
}

/** What a job learns as it goes. */
interface Facts {
  readonly model: string | null;
  /** What people call it, such as Google Pixel 3a, where the station knows. */
  readonly modelName?: string;
  readonly channel: string | null;
  readonly server: string | null;
  readonly buildBefore: number | null;
  /** The channel of that build. `channel` is the one that the job went to. */
  readonly channelBefore?: string;
  readonly target: number | null;
  /** What people call those two builds, such as OTA-12, where they have a name. */
  readonly buildBeforeName?: string;
  readonly targetName?: string;
  /** What became of each flag that the order asked for. */
  readonly flags?: FlagStates;
  readonly wipe?: Wipe;
  /** Slipway has forced adb on, and it stays on whatever Settings says. */
  readonly adbForced?: true;
  /** The path of the backup that the job made or restored. */
  readonly backup?: string;
  /** They are no part of the order, so they never make two orders differ. */
  readonly fields?: Fields;
  readonly check?: CheckVerdict;
  readonly failedHooks?: readonly FailedHook[];
  /** The SHA-256 of the install recipe. */
  readonly recipe?: string;
  readonly files: readonly FileRecord[];
}

/** One job, as the history keeps it and as hooks are given it. Times are ISO 8601. */
export interface JobRecord extends Facts, Effects, Warnings, Omit<Result, 'outcome'> {
  readonly id: number;
  /** Names the job across stations. */
  readonly key: string;
  readonly serial: string;
  /** Names the physical phone: its serial, with more where that is not its own. */
  readonly phone: string;
  /** With any password hidden. */
  readonly order: Order;
  readonly port: string | null;
  readonly slot: string | null;
  readonly station: string;
  readonly operator: string | null;
  readonly batch: string | null;
  /** The version of Slipway that ran it. Absent in a record from before that was kept. */
  readonly slipway?: string;
  readonly startedAt: string;
  readonly endedAt: string | null;
  readonly seconds: number | null;
  readonly stageSeconds: Partial<Record<Stage, number>>;
  /** The outcome that the order's last command file leads to, while its end has not been seen. */
  readonly awaited?: Outcome;
  /** The person who looked at the phone in Slipway's place. */
  readonly vouched?: { readonly by: string; readonly at: string };
  /** Null while the job runs. */
  readonly outcome: Outcome | null;
}
