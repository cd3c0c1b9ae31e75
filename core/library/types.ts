// Spelled out, not inferred from the station's schemas: a change inside must not reach users unnoticed.
import type { Problem } from '../errors.ts';
import type { BackupFirst, Backups } from './backup-types.ts';
import type { CertificateOptions, Change, ChangeOptions, Period, WithFields } from './record-types.ts';
import type {
  FlashOptions,
  InstallOptions,
  PathOptions,
  ProvisionOptions,
  ResetOptions,
  SetupOptions,
  UpdateOptions,
  WipeOptions,
} from './option-types.ts';
import type { Orders } from './order-types.ts';

/** What is left out comes from the environment and the saved settings, as for the command. */
export interface SlipwayOptions {
  /** A folder for all state. */
  readonly home?: string;
  readonly server?: {
    /** A base URL or a folder. */
    readonly address?: string;
    /** The root keyring's `.tar.xz`, or a fingerprint. */
    readonly archiveMaster?: string;
    /** The name of a saved profile. */
    readonly profile?: string;
  };
  /** A base URL or a folder of install recipes. */
  readonly recipes?: string;
  /** adb servers, each as `HOST:PORT`. */
  readonly adb?: readonly string[];
  /** A `postgres://` address that several stations share. */
  readonly ledger?: string;
  /** Simulated phones and a local channel. The other options then have no effect. */
  readonly practice?: boolean;
}

/** Closing it cancels what is running, and waits until each phone has been left safe. */
export interface Slipway extends Orders, Backups, AsyncDisposable {
  /** The phones that are attached now. Those in their bootloader are listed only where `bootloaders` asks for them. */
  phones(options?: { readonly bootloaders?: boolean }): Promise<Phone[]>;
  /** What `update` would install. It changes nothing on the phone. */
  plan(serial: string, path?: PathOptions): Promise<Plan>;
  /** Rejects only for options that are not valid. Any other failure is a result with an `error`. */
  update(serial: string, options?: UpdateOptions, watch?: Watch): Promise<Result>;
  /** Replaces the phone's system by its model's recipe. Nobody is asked: getting consent is the caller's job. */
  install(serial: string, options?: InstallOptions, watch?: Watch<InstallProgress>): Promise<InstallResult>;
  /** Sets a phone up for remote use, and keeps its system and data. */
  provision(serial: string, options: ProvisionOptions & WithFields, watch?: Watch): Promise<ProvisionResult>;
  /** Writes each `NAME.img`, or each in a folder, to the partition `NAME`. The data stays. Nobody is asked. */
  flash(
    serial: string,
    images: readonly string[],
    options?: FlashOptions,
    watch?: Watch<InstallProgress>,
  ): Promise<FlashResult>;
  /** Deletes the owner's data. Nobody is asked: getting consent is the caller's job. */
  reset(serial: string, options?: ResetOptions, watch?: Watch): Promise<ResetResult>;
  /** Jobs, newest first, of all stations where a ledger is shared. They are read as the caller takes them. */
  history(options?: HistoryOptions): AsyncIterable<PastJob>;
  /** Who changed settings, hooks, servers, saved orders and batches, newest first. */
  changes(options?: ChangeOptions): AsyncIterable<Change>;
  /** Sets fields of a job that runs or has ended, by its `id`. An empty value removes one. */
  setFields(job: number, fields: Readonly<Record<string, string>>): Promise<PastJob>;
  /** An HTML page to print, in pieces: for a job that has ended, by its `id`, or for each phone of a batch. */
  certificate(of: number | { readonly batch: string }, options?: CertificateOptions): AsyncIterable<string>;
  /** Does each phone that is attached or gets plugged in, once in its batch. Nobody is asked, also for a wipe. */
  line(options: LineOptions, watch?: LineWatch): Promise<RunningLine>;
  /** The models that have an install recipe. */
  recipes(): Promise<Recipe[]>;
  /** A channel's builds for one model, the newest first. */
  builds(channel: string, device: string): Promise<Build[]>;
}

/** A fact is null where the phone does not tell it. */
export interface Phone {
  /** Names it where a serial is asked for. It is the serial or, where phones may share that, `SERIAL@PORT`. */
  readonly id: string;
  readonly serial: string;
  readonly port: string | null;
  readonly model: string | null;
  /** What people call that model, such as Google Pixel 3a. */
  readonly modelName: string | null;
  /** False where it runs another system, or is in its bootloader. Null where that is not known, as in recovery. */
  readonly ubuntuTouch: boolean | null;
  readonly channel: string | null;
  readonly build: number | null;
  readonly battery: number | null;
  readonly known: Known;
  /** Why it cannot be read. */
  readonly error?: Problem;
}

/** What the station knows of a phone. `system` and `data` are as its last job left them. */
export interface Known extends Pick<Result, 'system' | 'data'> {
  /** A wipe runs now, or will run the next time recovery starts. */
  readonly wipeIsSet: boolean;
  /** An erase runs now, or was interrupted. The phone cannot start until one has finished. */
  readonly eraseBegun?: true;
  /** A job stopped while adb was forced on for a first start. The phone must be wiped before it leaves. */
  readonly adbLeftOn?: true;
  /** A job whose order is not done yet. It may still be running. */
  readonly unfinished: UnfinishedJob | null;
}

export interface UnfinishedJob extends Pick<PastJob, 'key' | 'kind' | 'outcome' | 'error' | 'startedAt'> {
  /** It was to delete the owner's data. */
  readonly wipes: boolean;
}

export interface Recipe {
  readonly device: string;
  readonly name: string;
  readonly supported: boolean;
  /** Why not. */
  readonly reason: string | null;
  /** The other systems of the recipe, which `os` can name. */
  readonly otherSystems: readonly {
    readonly name: string;
    readonly supported: boolean;
    readonly reason: string | null;
  }[];
}

export interface Build {
  /** The number that `revision` takes. */
  readonly version: number;
  /** The name that people know it by, such as OTA-12. */
  readonly name: string | null;
  /** The size of its full image in bytes. Null where it has only deltas. */
  readonly fullSize: number | null;
}

export interface Plan {
  /** The build that the path ends on. Null where there is no update. */
  readonly target: number | null;
  readonly images: readonly { readonly type: 'full' | 'delta'; readonly version: number }[];
  /** In bytes. */
  readonly size: number;
  readonly reboots: number;
  /** Why this path won, or why there is none. */
  readonly why: string;
}

export interface Watch<P = Progress> {
  /** Before the reboot, aborting leaves the phone as it was. After it, Slipway only stops watching. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: P) => void;
  /** A person must do something, such as hold the keys for recovery. */
  readonly onAttention?: (attention: Attention) => void;
}

export interface Attention {
  readonly title: string;
  readonly instruction: string;
  /** Where Slipway cannot see that it was done, the job waits until this is called. */
  readonly resume?: () => void;
}

export interface Progress {
  readonly stage:
    | 'checking'
    | 'backing-up'
    | 'restoring'
    | 'downloading'
    | 'pushing'
    | 'verifying'
    | 'wiping'
    | 'rebooting'
    | 'applying'
    | 'confirming';
  /** In bytes, where they apply. */
  readonly done?: number;
  readonly total?: number;
}

export interface InstallProgress extends Omit<Progress, 'stage'> {
  readonly stage: Progress['stage'] | 'flashing';
  /** While flashing, the partition that is being written. */
  readonly partition?: string;
}

export interface FlashResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'flashed' | 'failed';
}

export interface InstallResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'installed' | 'failed';
}

export interface Result {
  readonly serial: string;
  readonly outcome: 'updated' | 'up-to-date' | 'staged' | 'failed';
  readonly build: number | null;
  /** The build was read from the booted phone. */
  readonly confirmed: boolean;
  /** What the job left on the phone, also after a failure. A wipe that still waits makes `data` unknown. */
  readonly system: 'old' | 'new' | 'unknown';
  readonly data: 'kept' | 'wiped' | 'unknown';
  /** How the owner's data was removed, and whether the data partition was read back. */
  readonly wipe?: {
    readonly method: 'delete' | 'overwrite';
    readonly verified: boolean;
    readonly secureDiscard?: true;
  };
  /** The path of the backup that the job made or restored. */
  readonly backup?: string;
  /** What was attached to the job, such as an IMEI or a ticket. */
  readonly fields?: Readonly<Record<string, string>>;
  /** The verdict of the `check` hook. */
  readonly check?: { readonly passed: boolean; readonly message?: string };
  /** Hooks that failed without failing the job. */
  readonly failedHooks?: readonly { readonly event: string; readonly message: string }[];
  readonly error?: Problem;
}

export interface ProvisionResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'provisioned' | 'failed';
}

/** `confirmed` says that the data partition was read back. */
export interface ResetResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'reset' | 'failed';
}

export interface LineResult extends Omit<Result, 'outcome'> {
  readonly outcome:
    Result['outcome'] | 'installed' | 'reset' | 'flashed' | 'backed-up' | 'restored' | 'provisioned';
}

export interface HistoryOptions extends Period {
  /** Words that must all occur in a job's serial, model, slot, station, operator, batch, channel, build, fields or error. */
  readonly search?: string;
  readonly serial?: string;
  readonly station?: string;
  readonly batch?: string;
  readonly outcome?: LineResult['outcome'];
  readonly limit?: number;
}

/** Times are ISO 8601. */
export interface PastJob extends Omit<Result, 'outcome'> {
  /** As `slipway log` takes it at this station. */
  readonly id: number;
  /** The same at every station. */
  readonly key: string;
  readonly kind: LineOptions['order']['kind'] | 'flash' | 'backup' | 'restore' | 'provision';
  /** Null while it runs. */
  readonly outcome: LineResult['outcome'] | null;
  readonly model: string | null;
  readonly station: string;
  readonly slot: string | null;
  readonly operator: string | null;
  readonly batch: string | null;
  readonly channel: string | null;
  readonly buildBefore: number | null;
  readonly startedAt: string;
  readonly endedAt: string | null;
}

export interface LineOptions extends WithFields {
  /** On a line, an update or an install needs a `channel`. */
  readonly order:
    | (Omit<UpdateOptions, 'fields'> & { readonly kind: 'update' })
    | (Omit<InstallOptions, 'fields'> & { readonly kind: 'install' })
    | (WipeOptions & SetupOptions & BackupFirst & { readonly kind: 'factory-reset' | 'production-reset' });
  /** Slots or USB ports. Without `ports` and `models`, the line also takes a personal phone that is only charging. */
  readonly ports?: readonly string[];
  readonly models?: readonly string[];
  /** End the open batch of this order, and begin another. */
  readonly newBatch?: boolean;
}

export interface LineWatch {
  readonly onProgress?: (progress: InstallProgress & { readonly serial: string }) => void;
  readonly onAttention?: (attention: Attention & { readonly serial: string }) => void;
  readonly onResult?: (result: LineResult) => void;
  /** A phone came that gets no job. `done` and `failed` are by its last job in the batch. */
  readonly onSkipped?: (skipped: {
    readonly serial: string;
    readonly standing: 'done' | 'failed' | 'excluded' | 'waiting';
    readonly reason: string;
  }) => void;
  /** The shared ledger cannot be used. The line goes on. */
  readonly onWarning?: (problem: Problem) => void;
}

/** Disposing of it is the same as `stop`. */
export interface RunningLine extends AsyncDisposable {
  readonly batch: string;
  /** Of the whole batch, now. Each phone counts by its last job. */
  readonly figures: {
    readonly passed: number;
    readonly failed: number;
    readonly perHour: number | null;
    readonly firstPassYield: number | null;
  };
  /** Lets a phone that failed in this batch be run again. */
  retry(serial: string): Promise<void>;
  /** Takes no more phones, and resolves once the running jobs have ended. */
  stop(): Promise<void>;
}
