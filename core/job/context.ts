import type { Pause } from '../async/pause.ts';
import type { Cache } from '../cache/cache.ts';
import type { Recipes } from '../config/recipes.ts';
import type { Servers } from '../config/servers.ts';
import type { Claim } from '../ledger/floor.ts';
import type { KnownEvent } from '../ledger/known/known-after.ts';
import type { Known } from '../ledger/known/known.ts';
import type { Effects, Fields, JobRecord, Result, Stage } from '../ledger/record.ts';
import type { Order } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneTracker } from '../phone/tracker.ts';
import type { DeviceIndex } from '../repository/repository.ts';
import type { Server } from '../repository/server.ts';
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
  readonly fields?: Fields;
  /** A claim that was won before the job, which the job gives up at its end. Without one, it claims the phone itself. */
  readonly claim?: Claim;
  /** The build that a batch holds a model to. */
  readonly pin?: (index: DeviceIndex) => Promise<number | undefined>;
}

/** What every step of one phone's job is given. */
export interface JobContext extends Services {
  readonly order: Order;
  readonly options: JobOptions;
  readonly signal: AbortSignal;
  readonly pause: Pause;
  readonly report: JobProgress;
  readonly record: JobRecord;
  readonly known: Known;
  /** Tells what was done to the phone, or seen of it. That is in its record and the job's once this resolves. */
  learn(...events: KnownEvent[]): Promise<void>;
  /** Adds to the job's record. */
  note(facts: Partial<Omit<JobRecord, keyof Effects | 'awaited' | 'phone'>>): void;
  noteChecks(checks: readonly Check[]): void;
  allowPause(allowed: boolean): void;
}

export interface JobKind<O extends Order> {
  /** In the order in which they come. */
  readonly stages: readonly Stage[];
  /** It sends the phone nothing, so the `before` hook has nothing to allow. */
  readonly onlyWatches?: boolean;
  /** Its steps. Each of them outlasts a broken link by itself. */
  run(phone: Phone, order: O, job: JobContext): Promise<Result>;
  /** After a failure, takes back what the job wrote, and gives the error to report. It runs after a cancel too. */
  rollBack(phone: Phone, error: unknown, job: JobContext): Promise<unknown>;
}
