import { Emitter } from '../async/emitter.ts';
import { never } from '../async/wait.ts';
import { Cache } from '../cache/cache.ts';
import type { Download } from '../cache/download.ts';
import { SlipwayError } from '../errors.ts';
import type { PhoneSource } from '../phone/phone.ts';
import { type Timings, TIMINGS } from '../job/timings.ts';
import type { Source } from '../repository/source.ts';
import { validate } from '../text/validate.ts';
import type { Job } from '../job/job.ts';
import { type Order, orderSchema, type UpdateOrder } from '../order/order.ts';
import { Prefetch } from '../monitor/prefetch.ts';
import { type Offer, type Preview, preview } from '../ota/preview.ts';
import { PushTurns } from '../job/push-turns.ts';
import type { Addressee } from '../ledger/requests.ts';
import { createJob, type JobOptions, runJob } from '../job/run.ts';
import { type ServerChoice, Servers } from '../config/servers.ts';
import type { Stores } from './stores.ts';
import type { Workshop } from '../job/context.ts';

export interface StationParts {
  readonly stores: Stores;
  readonly phones: PhoneSource;
  readonly server: ServerChoice;
  readonly timings?: Timings;
  /** Stands between the station and every source that it opens. */
  readonly wrapSource?: (source: Source) => Source;
}

const REQUEST_POLL_MS = 300;

/** One bench: its phones, its cache and its jobs. The window, the command and the bus are views of this. */
export class Station implements Workshop, AsyncDisposable {
  /** Emitted before the job's first step, so that a listener misses nothing. */
  readonly started = new Emitter<Job>();
  readonly stores: Stores;
  readonly phones: PhoneSource;
  readonly servers: Servers;
  readonly cache: Cache;
  readonly turns: PushTurns;
  readonly timings: Timings;
  readonly #jobs = new Set<Job>();
  readonly #prefetches = new Set<Prefetch>();
  readonly #parts = new AsyncDisposableStack();
  readonly #closing = new AbortController();
  /** It keeps the process alive while there is work, since paused work may have nothing else that does. */
  readonly #poll: NodeJS.Timeout;

  /** It takes over the stores and the phones, and closes them. */
  constructor({ stores, phones, server, timings = TIMINGS, wrapSource }: StationParts) {
    const { home, database, locks, settings } = stores;
    this.stores = stores;
    this.phones = phones;
    this.timings = timings;
    this.servers = new Servers(stores, phones, server, wrapSource);
    this.turns = new PushTurns(settings);
    this.cache = new Cache(home.cache, database, locks, {
      bytes: () => settings.value('cache_limit'),
      bytesPerSecond: () => settings.value('download_limit'),
    });
    this.#parts.use(stores);
    for (const part of [phones, this.servers, this.cache]) this.#parts.defer(() => part.close());
    this.#poll = this.#parts.use(setInterval(() => this.#takeRequests(), REQUEST_POLL_MS).unref());
  }

  /** Aborted once the station begins to close. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** The jobs that are running. */
  get jobs(): Job[] {
    return [...this.#jobs];
  }

  jobOf(serial: string): Job | undefined {
    return this.jobs.find((job) => job.serial === serial);
  }

  /** Starts a job. It throws for an invalid order or a closed station; any other failure is the job's outcome. */
  start(serial: string, order: Order, options: JobOptions = {}): Job {
    this.closing.throwIfAborted();
    const job = createJob(this, serial, validate(order, orderSchema, 'The order'), options);
    this.#jobs.add(job);
    this.#poll.ref();
    job.changed.on(() => job.isRunning || this.#jobs.delete(job));
    this.started.emit(job);
    void runJob(this, job, options);
    return job;
  }

  /** With no serial, the order must name a device and a channel. */
  async preview(serial: string | undefined, order: UpdateOrder, signal = never()): Promise<Preview> {
    if (serial !== undefined) await this.phones.start();
    return preview(this, serial, order, signal);
  }

  prefetch(offer: Offer): Prefetch {
    this.closing.throwIfAborted();
    const prefetch = new Prefetch(this.cache, offer);
    this.#prefetches.add(prefetch);
    this.#poll.ref();
    void Promise.allSettled([prefetch.done]).then(() => this.#prefetches.delete(prefetch));
    return prefetch;
  }

  /** Cancels what is running, and waits until each phone has been left safe. */
  async [Symbol.asyncDispose](): Promise<void> {
    const interrupted = new SlipwayError('cancelled', 'The station was closed.');
    this.#closing.abort(interrupted);
    for (const job of this.#jobs) job.cancel(interrupted);
    for (const prefetch of this.#prefetches) prefetch.cancel();
    await Promise.allSettled([
      ...this.jobs.map(({ ended }) => ended),
      ...[...this.#prefetches].map(({ done }) => done),
    ]);
    await this.#parts.disposeAsync();
  }

  #takeRequests(): void {
    if (this.#jobs.size + this.#prefetches.size === 0) this.#poll.unref();
    const obey = (to: Addressee, target: Job | Download | undefined): void => {
      const request = this.stores.requests.take(to);
      if (request === 'cancel') target?.cancel();
      else if (request) target?.setPaused(request === 'pause');
    };
    try {
      for (const job of this.#jobs) obey(`job ${job.record.id}`, job);
      for (const { checksum } of this.cache.downloads())
        obey(`download ${checksum}`, this.cache.download(checksum));
    } catch {
      // On a full disk the request stays, and its sender says that nobody took it.
    }
  }
}
