import { Emitter } from '../async/emitter.ts';
import type { Pause } from '../async/pause.ts';
import { never, sleep } from '../async/wait.ts';
import type { Settings } from '../config/settings.ts';
import { MiB } from '../limits.ts';
import { type BusLimit, FIRST_LIMIT, nextLimit } from './bus-limit.ts';

/** What one phone is about to be sent. */
export interface BusTransfer {
  readonly port: string | undefined;
  readonly bytes: number;
  /** A count that grows with each byte that the phone stores. What leaves the host may sit in buffers for seconds. */
  readonly stored?: (signal: AbortSignal) => Promise<number>;
}

/** A transfer's place in the queue, until it is disposed of. */
export interface Turn extends Disposable {
  /** Waits until it may send. Call it before each piece, which is when a transfer that comes first can take over. */
  take(signal: AbortSignal): Promise<void>;
  /** It has nothing to send for now, and keeps its place. */
  release(): void;
}

interface Ticket extends BusTransfer {
  readonly bus: string | undefined;
  /** The lowest goes first. */
  readonly rank: number;
  state: 'idle' | 'waiting' | 'running';
  movedAt: number;
  /** The last measurement since it began to run. `rate` is in bytes a millisecond. */
  last?: { readonly at: number; readonly stored: number; readonly rate?: number };
}

const MEASURE_MS = 400;
const ANSWER_MS = 1000;
const STALL_MS = 2500;
/** Bytes a millisecond. A transfer is passed only by those that come within the time that it would take at this rate. */
const SLOW_RATE = (4 * MiB) / 1000;

/** Waits until a job that is not paused may send its next piece. A paused one lets others go first. */
export async function takeTurn(turn: Turn, pause: Pause, signal: AbortSignal): Promise<void> {
  do {
    if (pause.on) turn.release();
    await pause.over(signal);
    await turn.take(signal);
  } while (pause.on);
}

/** `1-2.3` is on bus `1`. A phone on the network is on none. */
function busOf(port: string | undefined): string | undefined {
  return port?.replace(/-[\d.]+$/, '');
}

/**
 * Lets the phones on a USB bus take turns, so that the first can apply while the rest copy. Small transfers go
 * first, and none waits for ever. A limit that a user has set takes the place of the measured one.
 */
export class PushTurns {
  readonly #settings: Settings;
  readonly #tickets = new Set<Ticket>();
  readonly #limits = new Map<string | undefined, BusLimit>();
  readonly #changed = new Emitter();
  #measuring = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    settings.changed.on(() => this.#grant());
  }

  join(transfer: BusTransfer): Turn {
    const now = performance.now();
    const rank = now + transfer.bytes / SLOW_RATE;
    const ticket: Ticket = { ...transfer, bus: busOf(transfer.port), rank, state: 'idle', movedAt: now };
    const release = (): void => {
      Object.assign(ticket, { state: 'idle', last: undefined });
      if (this.#inState('waiting').length > 0) this.#grant();
    };
    this.#tickets.add(ticket);
    return {
      take: (signal) => this.#take(ticket, signal),
      release,
      [Symbol.dispose]: () => {
        this.#tickets.delete(ticket);
        if (![...this.#tickets].some(({ bus }) => bus === ticket.bus)) this.#limits.delete(ticket.bus);
        release();
      },
    };
  }

  async #take(ticket: Ticket, signal: AbortSignal): Promise<void> {
    ticket.movedAt = performance.now();
    if (ticket.state === 'running' && !this.#mayLoseTurn(ticket)) return;
    ticket.state = 'waiting';
    this.#grant();
    if (isRunning(ticket)) return;
    ticket.last = undefined;
    void this.#measureWhileQueued();
    await this.#changed.until(() => isRunning(ticket), signal);
  }

  /** Under a limit that a user has set, a push that is interrupted would still count as one. */
  #mayLoseTurn(ticket: Ticket): boolean {
    return this.#limits.has(ticket.bus) && this.#settings.value('max_pushes_per_bus') === 'auto';
  }

  #inState(wanted: Ticket['state']): Ticket[] {
    return [...this.#tickets].filter(({ state }) => state === wanted);
  }

  #grant(): void {
    const most = this.#settings.value('max_pushes') || Infinity;
    const perBus = this.#settings.value('max_pushes_per_bus');
    const running = this.#inState('running');
    for (const ticket of this.#inState('waiting').sort((a, b) => a.rank - b.rank)) {
      if (running.length >= most) break;
      const onBus = running.filter(({ bus }) => bus === ticket.bus).length;
      if (onBus >= this.#limitFor(ticket, perBus)) continue;
      Object.assign(ticket, { state: 'running', movedAt: performance.now() });
      running.push(ticket);
    }
    this.#changed.emit();
  }

  #limitFor({ bus, bytes }: Ticket, perBus: number | 'auto'): number {
    if (bus === undefined || perBus === 0) return Infinity;
    if (perBus !== 'auto') return perBus;
    // So little takes its time in round trips, and not on the bus.
    if (bytes <= MiB) return Infinity;
    if (!this.#limits.has(bus)) this.#limits.set(bus, FIRST_LIMIT);
    return (this.#limits.get(bus) ?? FIRST_LIMIT).pushes;
  }

  /** One measurement more follows the last grant, since that may have been one too many. */
  async #measureWhileQueued(): Promise<void> {
    if (this.#measuring) return;
    this.#measuring = true;
    for (let queued = true; queued || this.#inState('waiting').length > 0;) {
      queued = this.#inState('waiting').length > 0;
      const buses = Map.groupBy(this.#inState('running'), ({ bus }) => bus);
      await Promise.all([...buses].map(([bus, running]) => this.#measureBus(bus, running)));
      // Also for a limit that another process has raised. Where the settings cannot be read, each job meets that itself.
      await Promise.try(() => this.#grant()).catch(() => {});
      await sleep(MEASURE_MS, never());
    }
    this.#measuring = false;
  }

  async #measureBus(bus: string | undefined, running: readonly Ticket[]): Promise<void> {
    const rates = (await Promise.all(running.map(measure))).filter((rate) => rate !== undefined);
    for (const ticket of running.filter(hasStalled))
      Object.assign(ticket, { state: 'idle', last: undefined });
    const limit = this.#limits.get(bus);
    if (!limit || rates.length === 0) return;
    const sum = (when: 'before' | 'now'): number => rates.reduce((total, rate) => total + rate[when], 0);
    const measurement = { running: running.length, speedKept: sum('now') / sum('before') };
    this.#limits.set(bus, nextLimit(limit, measurement, performance.now()));
  }
}

function isRunning({ state }: Ticket): boolean {
  return state === 'running';
}

/** Gives its last two rates, where it moved in both. A phone that does not answer has not been seen to move. */
async function measure(ticket: Ticket): Promise<{ before: number; now: number } | undefined> {
  const stored = await ticket.stored?.(AbortSignal.timeout(ANSWER_MS)).catch(() => undefined);
  if (stored === undefined || !isRunning(ticket)) return undefined;
  const [at, { last }] = [performance.now(), ticket];
  const rate = last && stored > last.stored ? (stored - last.stored) / (at - last.at) : undefined;
  ticket.last = { at, stored, rate };
  if (rate) ticket.movedAt = at;
  return rate && last?.rate ? { before: last.rate, now: rate } : undefined;
}

/** One that cannot be measured gets the time that it would take at a slow rate. */
function hasStalled(ticket: Ticket): boolean {
  const allowedMs = STALL_MS + (ticket.stored ? 0 : ticket.bytes / SLOW_RATE);
  return isRunning(ticket) && performance.now() - ticket.movedAt > allowedMs;
}
