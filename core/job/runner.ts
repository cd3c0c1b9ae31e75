import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import type { Stage } from '../ledger/record.ts';
import type { OrderOf } from '../order/kinds.ts';
import type { Order } from '../order/order.ts';
import { orderSchema } from '../order/schemas.ts';
import { Phone } from '../phone/phone.ts';
import type { AttachedPhone } from '../phone/tracker.ts';
import { msg } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import type { Awake } from '../host/awake.ts';
import type { JobKind, JobOptions, Services } from './context.ts';
import { Job } from './job.ts';
import { newRecord, runJob } from './run.ts';

export type JobKinds = { readonly [K in Order['kind']]: JobKind<OrderOf<K>> };

/** Starts jobs, and knows which are running. */
export class JobRunner {
  /** Emitted before the job's first step, so that a listener misses nothing. */
  readonly started = new Emitter<Job>();
  readonly #services: Services;
  readonly #kinds: JobKinds;
  readonly #jobs = new Set<Job>();
  /** The keys of the jobs that ended here while a run of recovery went on. */
  readonly #givenUp = new Set<string>();
  readonly #closing = new AbortController();

  constructor(services: Services, kinds: JobKinds) {
    this.#services = services;
    this.#kinds = kinds;
  }

  /** Aborted once the station begins to close. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  get running(): Job[] {
    return [...this.#jobs];
  }

  /** The running job whose phone this connection is, or may turn out to be. */
  on(attachment: AttachedPhone): Job | undefined {
    return this.running.find(({ phone }) => phone.attachment?.connection === attachment.connection);
  }

  /**
   * Starts a job on a phone, or on the one that a serial or id names now. It throws for an invalid order or
   * a closed station; any other failure is the job's outcome.
   */
  start(target: Phone | string, given: Order, options: JobOptions = {}): Job {
    this.closing.throwIfAborted();
    const order = validate(given, orderSchema, msg('The order'));
    const phone = typeof target === 'string' ? new Phone(this.#services.phones, target) : target;
    return this.launch(this.#kinds[order.kind], phone, order, options);
  }

  /** Starts a job whose steps are not those of its order's kind. */
  launch(kind: JobKind<Order>, phone: Phone, order: Order, options: JobOptions): Job {
    const stages = kind.stages.flatMap((stage): Stage[] =>
      stage === 'checking' && order.backup ? [stage, 'backing-up'] : [stage],
    );
    const job = new Job(phone, order, options, stages, newRecord(this.#services, phone, order, options));
    this.#jobs.add(job);
    job.changed.on(() => job.isRunning || this.#jobs.delete(job));
    void job.ended.then(({ key, error, system, data }) => {
      if (error && (system === 'unknown' || data === 'unknown')) this.#givenUp.add(key);
    });
    this.started.emit(job);
    void runJob(this.#services, kind, job);
    return job;
  }

  hasGivenUp(job: string | undefined): boolean {
    return job !== undefined && this.#givenUp.has(job);
  }

  /** Cancels what is running, and waits until each phone has been left safe. */
  async close(): Promise<void> {
    const closed = new SlipwayError('cancelled', msg('The station was closed.'));
    this.#closing.abort(closed);
    for (const job of this.#jobs) job.cancel(closed);
    await Promise.all(this.running.map(({ ended }) => ended));
  }
}

/** What the line and the monitor are given. */
export interface JobServices extends Services {
  readonly runner: JobRunner;
  readonly awake: Awake;
}
