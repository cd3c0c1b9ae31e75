import type { Pause } from '../async/pause.ts';
import type { Cache } from '../cache/cache.ts';
import type { Recipes } from '../config/recipes.ts';
import type { Servers } from '../config/servers.ts';
import type { Claim } from '../ledger/floor.ts';
import type { Expectation } from '../ledger/phone-records.ts';
import type { Effects, JobRecord, Result, Stage } from '../ledger/record.ts';
import type { Order } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import type { Installed } from '../phone/session.ts';
import type { PhoneTracker } from '../phone/tracker.ts';
import type { DeviceIndex } from '../repository/repository.ts';
import type { Server } from '../repository/server.ts';
import type { MissingFile } from '../repository/source.ts';
import type { Check } from './check.ts';
import type { JobProgress } from './progress.ts';
import type { PushTurns } from '../transfer/push-turns.ts';
import type { Stores } from '../home/stores.ts';
import type { Timings } from './timings.ts';

/** What a station lends to its jobs. */
export interface Services {
  readonly stores: Stores;
  readonly phones: PhoneTracker;
  readonly servers: Servers;
  readonly recipes: Recipes;
  readonly cache: Cache;
  readonly turns: PushTurns;
  readonly timings: Timings;
}

export interface JobOptions {
  /** How the phone was chosen: by itself, named among several, or as one of all that are attached. Default: `one`. */
  readonly selection?: 'one' | 'several' | 'all';
  /** Default: the station's server when the job first needs one. */
  readonly server?: Server;
  readonly batch?: string;
  /** A claim that was won before the job, which the job gives up at its end. Without one, it claims the phone itself. */
  readonly claim?: Claim;
  /** The build that a batch holds a model to. */
  readonly pin?: (index: DeviceIndex) => Promise<number | undefined>;
}

/** What a job has done so far. It outlasts a broken link, after which the job starts again from the top. */
export interface JobState {
  readonly server?: Server;
  /** The channel that the order turned out to mean. */
  readonly channel?: string;
  /** Files that the server turned out to lack. */
  readonly missing?: readonly MissingFile[];
  /** The server's keyrings were fetched a second time. */
  readonly refreshedKeys?: boolean;
  /** What the system said before this job took the phone out of it. */
  readonly leftSystem?: Installed;
  /** A first install took the phone out of its system. */
  readonly leftForInstall?: boolean;
  /** A first install has begun a step that may destroy the data. */
  readonly touchedData?: boolean;
  /** What a first install's firmware has left on the phone, once the system image is next. */
  readonly flashed?: Effects;
  /** The system that is installed is new to the phone, and starts with adb off. */
  readonly startsWithoutAdb?: boolean;
  /** The job has begun to write into the staging folder. */
  readonly staged?: boolean;
  /** A command file of this job, or one that it follows, may be on the phone or running. `before` holds again if it is taken back. */
  readonly committed?: { readonly expected: Expectation; readonly before: Effects };
  /** A run of recovery has ended during this job, and the record says what it left. */
  readonly sawRun?: boolean;
  /** The last run of recovery that was for this order, and was seen to its end. */
  readonly applied?: { readonly expected: Expectation; readonly result: Result };
}

/** What every step of one phone's job is given. */
export interface JobContext extends Services {
  readonly order: Order;
  readonly options: JobOptions;
  readonly signal: AbortSignal;
  readonly pause: Pause;
  readonly report: JobProgress;
  readonly record: JobRecord;
  readonly state: JobState;
  /** Adds to the record. */
  note(facts: Partial<JobRecord>): void;
  noteState(change: JobState): void;
  noteChecks(checks: readonly Check[]): void;
  allowPause(allowed: boolean): void;
}

export interface JobKind<O extends Order> {
  /** In the order in which they come. */
  readonly stages: readonly Stage[];
  /** It takes a phone in its bootloader too, and after a broken link it repeats only the step that broke. */
  readonly usesBootloader?: boolean;
  /** It is run again after a broken link, and must find what is already done. */
  run(phone: Phone, order: O, job: JobContext): Promise<Result>;
  /** After a failure, takes back what the job wrote, and gives the error to report. It runs after a cancel too. */
  rollBack(phone: Phone, error: unknown, job: JobContext): Promise<unknown>;
}
