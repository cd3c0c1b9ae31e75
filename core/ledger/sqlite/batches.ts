/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { isDeepStrictEqual } from 'node:util';
import type { LineOrder } from '../../order/line-order.ts';
import { goalOf, type Order, withoutPassword } from '../../order/order.ts';
import type { ChangeLog } from '../../store/change-log.ts';
import type { Database } from '../../store/database.ts';
import { Records } from '../../store/records.ts';
import type { BatchStats } from '../batch-stats.ts';
import {
  type Batch,
  type Batches,
  batchSchema,
  lastArmed,
  newBatch,
  noSuchBatch,
  pinOf,
  type SharedBatch,
} from '../ledger.ts';
import { SqliteFigures } from './figures.ts';

export class SqliteBatches implements Batches {
  readonly #database: Database;
  readonly #records: Records<Batch>;
  readonly #figures: SqliteFigures;
  readonly #changes: ChangeLog;

  constructor(database: Database, changes: ChangeLog) {
    this.#changes = changes;
    this.#figures = new SqliteFigures(database);
    this.#database = database;
    this.#records = new Records(database, 'batch', batchSchema);
  }

  async list(): Promise<Batch[]> {
    return this.#list();
  }

  async require(id: string): Promise<Batch> {
    return this.#require(id);
  }

  get(id: string): Batch | undefined {
    return this.#records.get(id);
  }

  openFor(order: Order, server: string | null): Batch | undefined {
    const goal = goalOf(withoutPassword(order));
    return this.#list().find(
      (batch) => !batch.endedAt && batch.server === server && goalOf(batch.order) === goal,
    );
  }

  async open({ order, ...allowed }: LineOrder, server: string | null, fresh: boolean): Promise<Batch> {
    return this.#database.durably(() => {
      const open = this.openFor(order, server);
      if (open && !fresh) return this.arm(open, allowed);
      if (open) this.recordChange(open, 'ended');
      const begun = newBatch(order, server);
      this.recordChange(begun, 'began');
      return this.arm(begun, allowed);
    });
  }

  async findOpen(order: Order, server: string | null): Promise<Batch | undefined> {
    return this.openFor(order, server);
  }

  recordChange({ id }: SharedBatch, action: 'began' | 'ended'): void {
    this.#changes.record({ subject: 'batch', name: id, action });
  }

  /** Makes this the station's open batch for its order and server. */
  arm(begun: SharedBatch, allowed: Batch['allowed']): Batch {
    const batch = { ...begun, allowed, armedAt: new Date().toJSON() };
    this.#database.durably(() => {
      const earlier = this.openFor(batch.order, batch.server);
      if (earlier && earlier.id !== batch.id) this.#end(earlier.id);
      this.#records.set(batch.id, batch);
    });
    return batch;
  }

  /** Takes over the pins and the end that a shared ledger has for one of the station's batches. */
  learn({ id, pins, endedAt }: SharedBatch): void {
    const change = (batch: Batch): Batch => ({
      ...batch,
      pins: { ...batch.pins, ...pins },
      endedAt: batch.endedAt ?? endedAt,
    });
    const known = this.#require(id);
    if (!isDeepStrictEqual(known, change(known))) this.#change(id, change);
  }

  async lastOpen(server: string | null): Promise<Batch | undefined> {
    return lastArmed(this.#list(), server);
  }

  async end(id: string): Promise<void> {
    this.#database.durably(() => {
      const batch = this.#require(id);
      if (!batch.endedAt) this.recordChange(batch, 'ended');
      this.#end(id);
    });
  }

  async pin(id: string, model: string, offered: number | undefined): Promise<number | undefined> {
    const pinned = (): number | undefined => pinOf(this.#require(id), model);
    if (pinned() === undefined && offered !== undefined) {
      this.#change(id, (batch) => ({ ...batch, pins: { [model]: offered, ...batch.pins } }));
    }
    return pinned();
  }

  async stats(id: string, station?: string): Promise<BatchStats> {
    return this.#figures.stats(id, station);
  }

  #list(): Batch[] {
    return [...this.#records.all().values()].sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  #require(id: string): Batch {
    const batch = this.#records.get(id);
    if (batch) return batch;
    throw noSuchBatch(id);
  }

  #end(id: string): void {
    this.#change(id, (batch) => ({ ...batch, endedAt: batch.endedAt ?? new Date().toJSON() }));
  }

  #change(id: string, change: (batch: Batch) => Batch): void {
    this.#database.durably(() => this.#records.set(id, change(this.#require(id))));
  }
}
