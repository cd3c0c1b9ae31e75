import { Emitter } from '../async/emitter.ts';
import { Pause } from '../async/pause.ts';
import { SlipwayError } from '../errors.ts';
import type { JobRecord, Result, Stage } from '../ledger/record.ts';
import type { Order } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { textOf, worded, wordedWarnings } from '../text/worded.ts';
import type { Check } from './check.ts';
import type { JobOptions } from './context.ts';
import { JobProgress, type Progress, type TimelineEntry } from './progress.ts';
import type { Attention } from './prompts.ts';

/** A job as a window or a terminal shows it. */
export interface JobView {
  readonly record: JobRecord;
  readonly paused: boolean;
  /** False from the commit on: recovery cannot be paused. */
  readonly canPause: boolean;
  /** Every stage that this kind of job can have, in order. */
  readonly stages: readonly Stage[];
  /** How long each took in this station's last job like it. Empty where there was none. */
  readonly usualSeconds: JobRecord['stageSeconds'];
  /** The stages that are running. A download and a push may run at once. */
  readonly running: readonly Progress[];
  readonly timeline: readonly TimelineEntry[];
  readonly checks: readonly Check[];
  readonly attention: Attention | null;
}

/** The handle on one phone's job: what it has reported, and the means to pause or cancel it. */
export class Job {
  readonly phone: Phone;
  readonly order: Order;
  readonly options: JobOptions;
  readonly progress: JobProgress;
  readonly pause = new Pause();
  readonly changed = new Emitter();
  /** The record once the ledger has given it an id, or has failed to. */
  readonly entered: Promise<JobRecord>;
  /** Never rejects: a failure is an outcome. */
  readonly ended: Promise<JobRecord>;
  readonly #stages: readonly Stage[];
  readonly #enter: (record: JobRecord) => void;
  readonly #end: (record: JobRecord) => void;
  readonly #cancelling = new AbortController();
  #record: JobRecord;
  #checks: readonly Check[] = [];
  #canPause = true;

  constructor(phone: Phone, order: Order, options: JobOptions, stages: readonly Stage[], record: JobRecord) {
    this.phone = phone;
    this.order = order;
    this.options = options;
    this.#stages = stages;
    this.#record = record;
    this.progress = new JobProgress(order.password);
    ({ promise: this.entered, resolve: this.#enter } = Promise.withResolvers<JobRecord>());
    ({ promise: this.ended, resolve: this.#end } = Promise.withResolvers<JobRecord>());
    this.progress.changed.on(() => this.changed.emit());
    this.pause.changed.on(() => this.changed.emit());
  }

  get serial(): string {
    return this.phone.serial;
  }

  get signal(): AbortSignal {
    return this.#cancelling.signal;
  }

  get isRunning(): boolean {
    return this.#record.outcome === null;
  }

  get record(): JobRecord {
    const { stageSeconds, warningsMsg } = this.progress;
    return { ...this.#record, serial: this.serial, stageSeconds, ...wordedWarnings(warningsMsg) };
  }

  get view(): JobView {
    const { running, timeline, usualSeconds, attention = null } = this.progress;
    return {
      record: this.record,
      paused: this.pause.on,
      canPause: this.#canPause && this.isRunning,
      stages: this.#stages,
      usualSeconds,
      running,
      timeline,
      checks: this.#checks,
      attention,
    };
  }

  /** Whether a serial or an id, as a person or a client gives it, means this job's phone. */
  isFor(name: string): boolean {
    return [this.phone.id, this.serial, `${this.serial}@${this.phone.port}`].includes(name.trim());
  }

  setPaused(paused: boolean): void {
    this.pause.set(paused && this.#canPause && this.isRunning);
  }

  /** Before the reboot this leaves the phone as it was. After it, Slipway only stops watching. */
  cancel(reason = new SlipwayError('cancelled', msg('The job was cancelled.'))): void {
    this.#cancelling.abort(reason);
  }

  note(facts: Partial<JobRecord>): void {
    this.#record = { ...this.#record, ...facts };
    if (facts.id !== undefined) this.#enter(this.record);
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
    this.progress.end();
    const endedAt = new Date();
    return {
      ...this.record,
      ...result,
      awaited: error && this.#record.awaited,
      error: error && {
        ...error,
        ...worded({ message: this.progress.redactMessage(textOf(error, 'message')) }),
      },
      endedAt: endedAt.toJSON(),
      seconds: (endedAt.getTime() - Date.parse(this.#record.startedAt)) / 1000,
    };
  }

  /** Also for a record that was amended after the job had ended. */
  finish(record: JobRecord): void {
    this.#record = record;
    this.pause.set(false);
    this.changed.emit();
    this.#enter(this.record);
    this.#end(this.record);
  }
}
