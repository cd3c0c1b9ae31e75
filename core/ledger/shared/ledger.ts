import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Emitter } from '../../async/emitter.ts';
import type { ChangeLog } from '../../store/change-log.ts';
import type { Database } from '../../store/database.ts';
import { maskLedgerAddress } from '../../store/ledger-address.ts';
import type { Locks } from '../../store/locks.ts';
import { Records } from '../../store/records.ts';
import type { Claim, Floor, FloorPhone, FloorStation, LedgerStatus, LedgerTimings } from '../floor.ts';
import type { Ledger } from '../ledger.ts';
import type { PhoneRecords } from '../phone-records.ts';
import { type OwnLedger, ownLedger } from '../sqlite/ledger.ts';
import { Outbox } from '../sqlite/outbox.ts';
import { SharedBatches } from './batches.ts';
import { SharedChanges } from './changes.ts';
import { Claims } from './claims.ts';
import { SharedHistory } from './history.ts';
import { Link } from './link.ts';
import { Sender } from './sender.ts';

export interface SharedLedgerParts {
  readonly address: string;
  readonly timings: LedgerTimings;
  readonly database: Database;
  readonly locks: Locks;
  readonly changeLog: ChangeLog;
  readonly phoneRecords: PhoneRecords;
  readonly station: () => string;
}

/** The station's SQLite file in front of the floor's PostgreSQL. All is written here first, so work needs no network. */
export class SharedLedger implements Ledger, Floor {
  readonly history: SharedHistory;
  readonly batches: SharedBatches;
  readonly changes: SharedChanges;
  readonly own: OwnLedger;
  readonly floor: Floor = this;
  readonly changed: Emitter;
  phones = (): FloorPhone[] => [];
  readonly #parts: SharedLedgerParts;
  readonly #outbox: Outbox;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #claims: Claims;
  readonly #notes: Records<string>;
  #timer: NodeJS.Timeout | undefined;
  #beating: Promise<unknown> | undefined;
  #catchingUp: Promise<unknown> | undefined;
  #isNameTaken = false;
  #lastFinished: number | undefined;

  constructor(parts: SharedLedgerParts) {
    const { address, timings, database, locks, changeLog, phoneRecords, station } = parts;
    const own = ownLedger(database, locks, changeLog, true);
    const notes = new Records(database, 'ledger', z.string());
    const [outbox, link] = [new Outbox(database), new Link(address, timings)];
    const sender = new Sender({
      link,
      outbox,
      batches: own.batches,
      phoneRecords,
      notes,
      address: maskLedgerAddress(address),
    });
    this.#notes = notes;
    this.#parts = parts;
    this.#outbox = outbox;
    this.#link = link;
    this.#sender = sender;
    this.#claims = new Claims(database, locks, link, sender, station);
    this.own = own;
    this.changed = link.changed;
    this.history = new SharedHistory(own.history, link, sender, station);
    this.batches = new SharedBatches(own.batches, link, sender);
    this.changes = new SharedChanges(own.changes, link, sender, station);
    changeLog.changed.on(() => sender.soon());
    link.changed.on(() => this.history.changed.emit());
  }

  get status(): LedgerStatus {
    return {
      address: maskLedgerAddress(this.#parts.address),
      problem: this.#link.problem?.toJSON() ?? null,
      waiting: this.#outbox.waiting,
      isNameTaken: this.#isNameTaken,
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
    await this.#sender.sendFirst();
    return this.#link.search(({ stations }) => stations.list());
  }

  isNameTaken(name: string): Promise<boolean> {
    const home = this.#homeId();
    return this.#link.ask(({ stations }) => stations.isTaken(name, home)).catch(() => false);
  }

  async sync(): Promise<number> {
    await this.#link.probe((postgres) => postgres.check());
    this.own.history.closeInterrupted();
    return this.#sender.sync();
  }

  async examine(): Promise<{ clockAheadMs: number; isNameTaken: boolean }> {
    const clockAheadMs = await this.#link.probe(async (postgres) => {
      await postgres.check();
      return postgres.clockAheadMs;
    });
    return { clockAheadMs, isNameTaken: await this.isNameTaken(this.#parts.station()) };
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
    if (!this.#link.problem) await Promise.all([this.#beating, this.#catchingUp]);
    // One more try, for records that would otherwise wait until the next command.
    else if (this.#outbox.waiting > 0) await this.#link.probe((postgres) => postgres.check());
    await this.#sender.flush();
    if (this.#timer)
      await this.#link.ask(({ stations }) => stations.report(this.#parts.station(), this.#homeId()));
  }

  /** It tells this station from another with the same name, and knows it again under a new one. */
  #homeId(): string {
    const stored = (): string | undefined => this.#notes.get('home id');
    return (
      stored() ??
      this.#parts.database.transaction(() => {
        const id = stored() ?? randomUUID();
        this.#notes.set('home id', id);
        return id;
      })
    );
  }

  /** Nothing here waits for the outbox, so a long queue never costs the station its claims. */
  async #beat(): Promise<void> {
    const [name, home, phones] = [this.#parts.station(), this.#homeId(), this.phones()];
    const hasName = await this.#link.probe(async (postgres) => {
      await postgres.check();
      return postgres.stations.report(name, home, phones);
    });
    if (this.#isNameTaken === hasName) {
      this.#isNameTaken = !hasName;
      this.history.changed.emit();
    }
    this.own.history.closeInterrupted();
    await this.#claims.renew();
    await this.#sender.sendRunning();
    this.#catchingUp ??= Promise.allSettled([this.#claims.releaseLeftovers(), this.#sender.flush()]).then(
      () => (this.#catchingUp = undefined),
    );
    await this.batches.refresh();
    const last = await this.#link.ask(async ({ jobs }) => {
      await jobs.closeLost();
      return jobs.lastFinished();
    });
    if (last !== this.#lastFinished) this.history.changed.emit();
    this.#lastFinished = last;
  }
}
