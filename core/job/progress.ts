import { Emitter } from '../async/emitter.ts';
import type { Stage } from '../ledger/record.ts';
import type { Attention } from './prompts.ts';
import { HIDDEN } from '../order/order.ts';
import { english, mapStrings, type Message, type Text, toMessage } from '../text/message.ts';

export interface Transfer {
  readonly done: number;
  readonly total: number;
  /** Over the last few seconds. Null until it can be told. */
  readonly bytesPerSecond: number | null;
  readonly secondsLeft: number | null;
}

export interface Progress extends Partial<Transfer> {
  readonly stage: Stage;
  /** While flashing, the partition that is being written. */
  readonly partition?: string;
}

export interface TimelineEntry {
  readonly stage: Stage;
  readonly at: string;
  /** Null while it runs. */
  seconds: number | null;
}

const COALESCE_MS = 200;
const SPEED_WINDOW_MS = 4000;

interface Running {
  readonly entry: TimelineEntry;
  readonly since: number;
  readonly samples: { at: number; done: number }[];
  bytes?: { done: number; total: number; partition?: string };
  told?: number;
  readonly usualSeconds?: number;
}

/** Keeps what a job reports. A stage's start and end are passed on at once; bytes at most five times a second. */
export class JobProgress {
  readonly progressed = new Emitter<Progress>();
  readonly asked = new Emitter<Attention>();
  readonly warned = new Emitter<string>();
  readonly changed = new Emitter();
  readonly timeline: TimelineEntry[] = [];
  readonly warnings: string[] = [];
  readonly warningsMsg: Message[] = [];
  attention: Attention | undefined;
  /** How long each stage took in an earlier job like this one. */
  usualSeconds: Partial<Record<Stage, number>> = {};
  readonly #password: string | undefined;
  readonly #running = new Map<Stage, Running>();
  readonly #logs = [''];
  #timer: NodeJS.Timeout | undefined;

  constructor(password: string | undefined) {
    this.#password = password;
  }

  get running(): Progress[] {
    return [...this.#running.values()].map(progressOf);
  }

  get wholeLog(): string {
    return this.#logs.filter(Boolean).join('\n\n');
  }

  get stageSeconds(): Partial<Record<Stage, number>> {
    const sums: Partial<Record<Stage, number>> = {};
    for (const { stage, seconds } of this.timeline)
      sums[stage] = Number(((sums[stage] ?? 0) + (seconds ?? 0)).toFixed(3));
    return sums;
  }

  /** Ends the stages that are running, and begins this one. */
  enter(stage: Stage, bytes?: Running['bytes']): void {
    for (const other of [...this.#running.keys()]) if (other !== stage) this.leave(other);
    if (this.#running.has(stage)) return;
    if (stage === 'rebooting') this.#logs.push('');
    this.#begin(stage, bytes);
  }

  /** Begins a stage beside the others, or moves it on. */
  progress(stage: Stage, done: number, total: number): void {
    const running = this.#running.get(stage);
    if (!running) return this.#begin(stage, { done, total });
    running.bytes = { done, total };
    this.#timer ??= setTimeout(() => this.#flush(), COALESCE_MS);
  }

  /** Like `progress`, but a change of partition is passed on at once. */
  flashing(partition: string | undefined, done: number, total: number): void {
    const running = this.#running.get('flashing');
    if (!running) return this.enter('flashing', { done, total, partition });
    const isNext = running.bytes?.partition !== partition;
    running.bytes = { done, total, partition };
    if (!isNext) return void (this.#timer ??= setTimeout(() => this.#flush(), COALESCE_MS));
    running.told = undefined;
    this.#tell(running);
    this.changed.emit();
  }

  leave(stage: Stage): void {
    const running = this.#running.get(stage);
    if (!running) return;
    this.#tell(running);
    running.entry.seconds = Math.round(performance.now() - running.since) / 1000;
    this.#running.delete(stage);
    this.changed.emit();
  }

  ask(attention: Attention | undefined): void {
    if (attention === this.attention) return;
    this.attention = attention;
    if (attention) this.asked.emit(attention);
    this.changed.emit();
  }

  warn(text: Text): void {
    const message = this.redactMessage(text);
    const warning = english(message);
    if (this.warnings.includes(warning)) return;
    this.warnings.push(warning);
    this.warningsMsg.push(message);
    this.warned.emit(warning);
    this.changed.emit();
  }

  /** The recovery log of the present reboot, as far as it has been seen. */
  log(text: string): void {
    const log = this.redact(text);
    if (log === this.#logs.at(-1)) return;
    this.#logs[this.#logs.length - 1] = log;
    this.changed.emit();
  }

  /** A recovery may echo its commands, also those of an earlier job whose password is not known here. */
  redact(text: string): string {
    const general = text.replace(/(default_password[ \t]+)[^\s"]+/g, `$1${HIDDEN}`);
    return this.#password ? general.replaceAll(this.#password, HIDDEN) : general;
  }

  redactMessage(text: Text): Message {
    const message = mapStrings(toMessage(text), (part) => this.redact(part));
    // A message with no values may be a plain string from elsewhere.
    return message.values ? message : { ...message, key: this.redact(message.key) };
  }

  end(): void {
    for (const stage of [...this.#running.keys()]) this.leave(stage);
    clearTimeout(this.#timer);
    this.ask(undefined);
  }

  #begin(stage: Stage, bytes?: Running['bytes']): void {
    const entry = { stage, at: new Date().toJSON(), seconds: null };
    const since = performance.now();
    const running = {
      entry,
      since,
      bytes,
      told: bytes?.done,
      // Recovery moves in steps of whole payloads, which give no speed to go by.
      usualSeconds: stage === 'applying' ? this.usualSeconds.applying : undefined,
      samples: [{ at: since, done: bytes?.done ?? 0 }],
    };
    this.timeline.push(entry);
    this.#running.set(stage, running);
    this.progressed.emit(progressOf(running));
    this.changed.emit();
  }

  #flush(): void {
    this.#timer = undefined;
    for (const running of this.#running.values()) this.#tell(running);
    this.changed.emit();
  }

  #tell(running: Running): void {
    const { bytes, samples } = running;
    if (!bytes || bytes.done === running.told) return;
    const at = performance.now();
    samples.push({ at, done: bytes.done });
    while (samples.length > 2 && at - (samples[0]?.at ?? at) > SPEED_WINDOW_MS) samples.shift();
    running.told = bytes.done;
    this.progressed.emit(progressOf(running));
  }
}

function progressOf({ entry: { stage }, bytes, samples: [oldest], since, usualSeconds }: Running): Progress {
  if (stage === 'applying') {
    const left = (usualSeconds ?? 0) - (performance.now() - since) / 1000;
    return { stage, ...bytes, bytesPerSecond: null, secondsLeft: left > 0 ? Math.round(left) : null };
  }
  if (!bytes || !oldest) return { stage };
  const elapsedMs = performance.now() - oldest.at;
  const moved = bytes.done - oldest.done;
  const bytesPerSecond = moved > 0 && elapsedMs > 0 ? Math.ceil((moved * 1000) / elapsedMs) : null;
  const secondsLeft = bytesPerSecond && Math.round((bytes.total - bytes.done) / bytesPerSecond);
  return { stage, ...bytes, bytesPerSecond, secondsLeft };
}
