import { Emitter } from '../async/emitter.ts';
import { Pause } from '../async/pause.ts';
import { SlipwayError } from '../errors.ts';
import type { Check } from '../ota/checks.ts';
import type { Attention } from './timings.ts';
import type { Order } from '../order/order.ts';
import type { Facts, JobRecord, Result } from '../ledger/record.ts';
import { type Progress, type TimelineEntry, JobProgress } from './progress.ts';

/** A job as a window or a terminal shows it. */
export interface JobView {
  readonly record: JobRecord;
  readonly paused: boolean;
  /** False from the commit on: recovery cannot be paused. */
  readonly canPause: boolean;
  /** The stages that are running. A download and a push may run at once. */
  readonly running: readonly Progress[];
  readonly timeline: readonly TimelineEntry[];
  readonly checks: readonly Check[];
  readonly attention: Attention | null;
}

/** The handle on one phone's job: what it has reported, and the means to pause or cancel it. */
export class Job {
  readonly serial: string;
  readonly order: Order;
  readonly tracker: JobProgress;
  readonly pause = new Pause();
  readonly changed = new Emitter();
  /** Never rejects: a failure is an outcome. */
  readonly ended: Promise<JobRecord>;
  readonly #end: (record: JobRecord) => void;
  readonly #cancelling = new AbortController();
  #record: JobRecord;
  #checks: readonly Check[] = [];
  #canPause = true;

  constructor(order: Order, record: JobRecord) {
    this.serial = record.serial;
    this.order = order;
    this.#record = record;
    this.tracker = new JobProgress(order.password);
    ({ promise: this.ended, resolve: this.#end } = Promise.withResolvers<JobRecord>());
    this.tracker.changed.on(() => this.changed.emit());
    this.pause.changed.on(() => this.changed.emit());
  }

  get signal(): AbortSignal {
    return this.#cancelling.signal;
  }

  get isRunning(): boolean {
    return this.#record.outcome === null;
  }

  get record(): JobRecord {
    return { ...this.#record, stageSeconds: this.tracker.stageSeconds, warnings: [...this.tracker.warnings] };
  }

  get view(): JobView {
    const { running, timeline, attention = null } = this.tracker;
    const canPause = this.#canPause && this.isRunning;
    return {
      record: this.record,
      paused: this.pause.on,
      canPause,
      running,
      timeline,
      checks: this.#checks,
      attention,
    };
  }

  setPaused(paused: boolean): void {
    this.pause.set(paused && this.#canPause && this.isRunning);
  }

  /** Before the reboot this leaves the phone as it was. After it, Slipway only stops watching. */
  cancel(reason = new SlipwayError('cancelled', 'The job was cancelled.')): void {
    this.#cancelling.abort(reason);
  }

  note(facts: Partial<Facts & Pick<JobRecord, 'id' | 'port' | 'slot'>>): void {
    this.#record = { ...this.#record, ...facts };
    this.changed.emit();
  }

  noteChecks(checks: readonly Check[]): void {
    this.#checks = checks;
    this.changed.emit();
  }

  allowPause(allowed: boolean): void {
    this.#canPause = allowed;
    if (!allowed) this.pause.set(false);
  }

  /** The record as it will be with this result. */
  concluded({ error, ...result }: Result): JobRecord {
    this.tracker.end();
    const endedAt = new Date();
    return {
      ...this.record,
      ...result,
      error: error && { ...error, message: this.tracker.redact(error.message) },
      endedAt: endedAt.toJSON(),
      seconds: (endedAt.getTime() - Date.parse(this.#record.startedAt)) / 1000,
    };
  }

  finish(record: JobRecord): void {
    this.#record = record;
    this.pause.set(false);
    this.changed.emit();
    this.#end(this.record);
  }
}
