import type { Emitter } from '../async/emitter.ts';
import { never } from '../async/wait.ts';
import { Cache } from '../cache/cache.ts';
import { Recipes } from '../config/recipes.ts';
import { type ServerChoice, Servers } from '../config/servers.ts';
import type { RecipeSummary } from '../install/catalogue.ts';
import type { InstallPreview } from '../install/preview.ts';
import { Awake, type Inhibit } from '../host/awake.ts';
import type { JobOptions } from '../job/context.ts';
import type { Job } from '../job/job.ts';
import { PushTurns } from '../transfer/push-turns.ts';
import { JobRunner } from '../job/runner.ts';
import type { Stores } from '../home/stores.ts';
import { type Timings, TIMINGS } from '../job/timings.ts';
import type { MonitorServices } from '../monitor/phone-monitor.ts';
import { Prefetch } from '../monitor/prefetch.ts';
import type { InstallOrder, Order, UpdateOrder } from '../order/order.ts';
import { type Preview, preview } from '../ota/preview.ts';
import { Phone } from '../phone/phone.ts';
import type { PhoneTracker } from '../phone/tracker.ts';
import type { Offer } from '../plan/offer.ts';
import type { Source } from '../repository/source.ts';
import { STEPS } from './kinds.ts';
import { obeyRequests } from './obey-requests.ts';
import { phonesForFloor } from './presence.ts';

export interface StationParts {
  readonly stores: Stores;
  readonly phones: PhoneTracker;
  readonly server: ServerChoice;
  /** The address of the install recipes. */
  readonly recipes?: string;
  readonly timings?: Timings;
  readonly inhibit?: Inhibit;
  /** Stands between the station and every source that it opens. */
  readonly wrapSource?: (source: Source) => Source;
}

const REQUEST_POLL_MS = 300;

/** One bench: its phones, its cache and its jobs. The window, the command and the bus are views of this. */
export class Station implements MonitorServices, AsyncDisposable {
  readonly stores: Stores;
  readonly phones: PhoneTracker;
  readonly servers: Servers;
  readonly recipes: Recipes;
  readonly cache: Cache;
  readonly turns: PushTurns;
  readonly timings: Timings;
  readonly runner: JobRunner;
  readonly awake: Awake;
  readonly #prefetches = new Set<Prefetch>();
  readonly #parts = new AsyncDisposableStack();
  /** It keeps the process alive while there is work, since paused work may have nothing else that does. */
  readonly #poll: NodeJS.Timeout;

  /** It takes over the stores and the phones, and closes them. */
  constructor({ stores, phones, server, recipes, timings = TIMINGS, inhibit, wrapSource }: StationParts) {
    const { home, database, locks, settings } = stores;
    this.stores = stores;
    this.phones = phones;
    this.timings = timings;
    this.servers = new Servers(
      stores,
      phones,
      server,
      (file) => this.cache.missingBytes([file]) === 0,
      wrapSource,
    );
    this.recipes = new Recipes(stores, this.servers, recipes);
    this.turns = new PushTurns(settings);
    this.cache = new Cache(home.cache, database, locks, {
      bytes: () => settings.value('cache_limit'),
      bytesPerSecond: () => settings.value('download_limit'),
    });
    this.runner = new JobRunner(this, STEPS);
    this.awake = this.#parts.use(new Awake(inhibit));
    this.awake.refused.on((warning) => this.jobs.forEach(({ progress }) => progress.warn(warning)));
    this.runner.started.on(({ ended, progress }) => {
      this.#stayUpFor(ended);
      // Once the job's other listeners are in place.
      queueMicrotask(() => this.awake.refusals.forEach((warning) => progress.warn(warning)));
    });
    if (stores.ledger.floor) stores.ledger.floor.phones = () => phonesForFloor(this);
    this.#parts.use(stores);
    for (const part of [phones, this.servers, this.recipes, this.cache])
      this.#parts.defer(() => part.close());
    this.#poll = this.#parts.use(setInterval(() => this.#takeRequests(), REQUEST_POLL_MS).unref());
  }

  /** Emitted before the job's first step, so that a listener misses nothing. */
  get started(): Emitter<Job> {
    return this.runner.started;
  }

  /** The jobs that are running. */
  get jobs(): Job[] {
    return this.runner.running;
  }

  jobOf(name: string): Job | undefined {
    return this.jobs.find((job) => job.isFor(name));
  }

  start(phone: Phone | string, order: Order, options?: JobOptions): Job {
    return this.runner.start(phone, order, options);
  }

  /** With no serial, the order must name a device and a channel. */
  async preview(serial: string | undefined, order: UpdateOrder, signal = never()): Promise<Preview> {
    if (serial !== undefined) await this.phones.start();
    return preview(this, serial === undefined ? undefined : new Phone(this.phones, serial), order, signal);
  }

  /** With no serial, the order must name a device. */
  async previewInstall(
    serial: string | undefined,
    order: InstallOrder,
    signal = never(),
  ): Promise<InstallPreview> {
    if (serial !== undefined) await Promise.all([this.phones.start(), this.phones.watchBootloaders()]);
    const { previewInstall } = await import('../install/preview.ts');
    return previewInstall(
      this,
      serial === undefined ? undefined : new Phone(this.phones, serial),
      order,
      signal,
    );
  }

  async listRecipes(signal = never()): Promise<RecipeSummary[]> {
    return (await import('../install/catalogue.ts')).listRecipes(this, signal);
  }

  prefetch(offer: Offer): Prefetch {
    this.runner.closing.throwIfAborted();
    const prefetch = new Prefetch(this.cache, offer);
    this.#prefetches.add(prefetch);
    this.#stayUpFor(prefetch.done);
    void Promise.allSettled([prefetch.done]).then(() => this.#prefetches.delete(prefetch));
    return prefetch;
  }

  /** Cancels what is running, and waits until each phone has been left safe. */
  async [Symbol.asyncDispose](): Promise<void> {
    for (const prefetch of this.#prefetches) prefetch.cancel();
    await Promise.allSettled([this.runner.close(), ...[...this.#prefetches].map(({ done }) => done)]);
    await this.#parts.disposeAsync();
  }

  #stayUpFor(work: Promise<unknown>): void {
    this.#poll.ref();
    const hold = this.awake.hold('system');
    void Promise.allSettled([work]).then(() => hold[Symbol.dispose]());
  }

  #takeRequests(): void {
    if (this.jobs.length + this.#prefetches.size === 0) this.#poll.unref();
    obeyRequests(this.stores.requests, this.jobs, this.cache);
  }
}
