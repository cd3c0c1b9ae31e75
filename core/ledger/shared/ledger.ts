import type { Emitter } from '../../async/emitter.ts';
import type { Database } from '../../store/database.ts';
import { maskLedgerAddress } from '../../store/ledger-address.ts';
import type { Locks } from '../../store/locks.ts';
import type { Claim, Floor, FloorPhone, FloorStation, LedgerStatus, LedgerTimings } from '../floor.ts';
import type { Ledger } from '../ledger.ts';
import type { PhoneRecords } from '../phone-records.ts';
import { SqliteBatches } from '../sqlite/batches.ts';
import { SqliteHistory } from '../sqlite/history.ts';
import { Outbox } from '../sqlite/outbox.ts';
import { SharedBatches } from './batches.ts';
import { Claims } from './claims.ts';
import { SharedHistory } from './history.ts';
import { Link } from './link.ts';
import { Sender } from './sender.ts';

export interface SharedLedgerParts {
  readonly address: string;
  readonly timings: LedgerTimings;
  readonly database: Database;
  readonly locks: Locks;
  readonly phoneRecords: PhoneRecords;
  readonly station: () => string;
}

/** The station's SQLite file in front of the floor's PostgreSQL. All is written here first, so work needs no network. */
export class SharedLedger implements Ledger, Floor {
  readonly history: SharedHistory;
  readonly batches: SharedBatches;
  readonly own: { readonly history: SqliteHistory; readonly batches: SqliteBatches };
  readonly floor: Floor = this;
  readonly changed: Emitter;
  phones = (): FloorPhone[] => [];
  readonly #parts: SharedLedgerParts;
  readonly #outbox: Outbox;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #claims: Claims;
  #timer: NodeJS.Timeout | undefined;
  #beating: Promise<unknown> | undefined;
  #lastFinished: number | undefined;

  constructor(parts: SharedLedgerParts) {
    const { address, timings, database, locks, phoneRecords, station } = parts;
    const own = { history: new SqliteHistory(database, locks, true), batches: new SqliteBatches(database) };
    const [outbox, link] = [new Outbox(database), new Link(address, timings)];
    const sender = new Sender({ link, outbox, batches: own.batches, phoneRecords });
    this.#parts = parts;
    this.#outbox = outbox;
    this.#link = link;
    this.#sender = sender;
    this.#claims = new Claims(database, locks, link, sender, station);
    this.own = own;
    this.changed = link.changed;
    this.history = new SharedHistory(own.history, link, sender, station);
    this.batches = new SharedBatches(own.batches, outbox, link, sender);
    link.changed.on(() => this.history.changed.emit());
  }

  get status(): LedgerStatus {
    return {
      address: maskLedgerAddress(this.#parts.address),
      problem: this.#link.problem?.toJSON() ?? null,
      waiting: this.#outbox.waiting,
    };
  }

  join(): void {
    if (this.#timer) return;
    // The link keeps the cause of a beat that fails.
    const beat = (): void =>
      void (this.#beating ??= Promise.allSettled([this.#beat()]).then(() => (this.#beating = undefined)));
    this.#link.isProbed = true;
    this.#timer = setInterval(beat, this.#parts.timings.beatMs).unref();
    beat();
  }

  async share(phone: string): Promise<void> {
    await Promise.allSettled([this.#sender.sendPhone(phone)]);
  }

  async recall(phone: string): Promise<void> {
    const [asked] = await Promise.allSettled([this.#link.ask(({ stations }) => stations.phone(phone))]);
    if (asked.status === 'fulfilled' && asked.value) this.#parts.phoneRecords.adopt(phone, asked.value);
  }

  claim(names: readonly string[]): Promise<Claim> {
    this.join();
    this.own.history.closeInterrupted();
    return this.#claims.take(names);
  }

  async stations(): Promise<FloorStation[]> {
    await this.#sender.flush();
    return this.#link.search(({ stations }) => stations.list());
  }

  async sync(): Promise<number> {
    await this.#link.probe((postgres) => postgres.check());
    this.own.history.closeInterrupted();
    return this.#sender.sync();
  }

  async examine(): Promise<{ clockAheadMs: number; unshared: number }> {
    const clockAheadMs = await this.#link.probe(async (postgres) => {
      await postgres.check();
      return postgres.clockAheadMs;
    });
    return { clockAheadMs, unshared: this.#outbox.unshared };
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    // A command that never needed the ledger does not wait for it now.
    const wasUsed = this.#link.isConnected || this.#timer !== undefined || this.#sender.isDue;
    if (wasUsed) await Promise.allSettled([this.#leave()]);
    this.#sender.stop();
    this.#link.close();
  }

  async #leave(): Promise<void> {
    if (!this.#link.problem) await this.#beating;
    // One more try, for records that would otherwise wait until the next command.
    else if (this.#outbox.waiting > 0) await this.#link.probe((postgres) => postgres.check());
    await this.#sender.flush();
    if (this.#timer) await this.#link.ask(({ stations }) => stations.report(this.#parts.station()));
  }

  async #beat(): Promise<void> {
    const [name, phones] = [this.#parts.station(), this.phones()];
    await this.#link.probe(async (postgres) => {
      await postgres.check();
      await postgres.stations.report(name, phones);
    });
    this.own.history.closeInterrupted();
    this.#outbox.addRunning();
    await this.#claims.renew();
    await this.#sender.flush();
    await this.batches.refresh();
    const last = await this.#link.ask(async ({ jobs }) => {
      await jobs.closeLost();
      return jobs.lastFinished();
    });
    if (last !== this.#lastFinished) this.history.changed.emit();
    this.#lastFinished = last;
  }
}
