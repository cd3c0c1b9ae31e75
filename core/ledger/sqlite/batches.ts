/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { randomBytes } from 'node:crypto';
import { SlipwayError } from '../../errors.ts';
import type { LineOrder } from '../../order/line-order.ts';
import { goalOf, withoutPassword } from '../../order/order.ts';
import type { Database } from '../../store/database.ts';
import { Records } from '../../store/records.ts';
import { type Batch, type Batches, batchSchema, type BatchStats } from '../ledger.ts';

export class SqliteBatches implements Batches {
  readonly #database: Database;
  readonly #records: Records<Batch>;

  constructor(database: Database) {
    this.#database = database;
    this.#records = new Records(database, 'batch', batchSchema);
  }

  async list(): Promise<Batch[]> {
    return this.#list();
  }

  async require(id: string): Promise<Batch> {
    return this.#require(id);
  }

  async open({ order, ...allowed }: LineOrder, server: string | null, fresh: boolean): Promise<Batch> {
    const shown = withoutPassword(order);
    return this.#database.transaction(() => {
      const same = this.#list().find(
        (batch) => !batch.endedAt && batch.server === server && goalOf(batch.order) === goalOf(shown),
      );
      if (same && fresh) this.#end(same.id);
      const now = new Date().toJSON();
      const id = `${now.slice(0, 10)}-${randomBytes(3).toString('hex')}`;
      const begun =
        same && !fresh ? same : { id, order: shown, server, pins: {}, startedAt: now, endedAt: null };
      const batch = { ...begun, allowed, armedAt: now };
      this.#records.set(batch.id, batch);
      return batch;
    });
  }

  async lastOpen(server: string | null): Promise<Batch | undefined> {
    return this.#list()
      .filter((batch) => !batch.endedAt && (batch.server === null || batch.server === server))
      .sort((a, b) => b.armedAt.localeCompare(a.armedAt))[0];
  }

  async end(id: string): Promise<void> {
    this.#end(id);
  }

  async pin(id: string, model: string, offered: number | undefined): Promise<number | undefined> {
    const pinned = (): number | undefined => new Map(Object.entries(this.#require(id).pins)).get(model);
    if (pinned() === undefined && offered !== undefined) {
      this.#change(id, (batch) => ({ ...batch, pins: { [model]: offered, ...batch.pins } }));
    }
    return pinned();
  }

  async stats(id: string): Promise<BatchStats> {
    const row = this.#database.get(
      `SELECT count(*) FILTER (WHERE outcome <> 'failed') AS passed, count(*) FILTER (WHERE outcome = 'failed') AS failed,
         avg(record ->> 'seconds') FILTER (WHERE outcome <> 'failed') AS cycle, min(started_at) AS first, max(record ->> 'endedAt') AS last
       FROM jobs WHERE id IN (SELECT max(id) FROM jobs WHERE batch = ? GROUP BY phone)`,
      id,
    );
    const passed = Number(row?.passed);
    const hours = (Date.parse(String(row?.last)) - Date.parse(String(row?.first))) / 3_600_000;
    return {
      passed,
      failed: Number(row?.failed),
      perHour: passed > 0 && hours > 0 ? Math.round(passed / hours) : null,
      cycleSeconds: passed > 0 ? Number(Number(row?.cycle).toFixed(1)) : null,
    };
  }

  #list(): Batch[] {
    return [...this.#records.all().values()].sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  #require(id: string): Batch {
    const batch = this.#records.get(id);
    if (batch) return batch;
    throw new SlipwayError('usage', `There is no batch ${id}.`, { remedy: 'Run `slipway batch list`.' });
  }

  #end(id: string): void {
    this.#change(id, (batch) => ({ ...batch, endedAt: batch.endedAt ?? new Date().toJSON() }));
  }

  #change(id: string, change: (batch: Batch) => Batch): void {
    this.#database.transaction(() => this.#records.set(id, change(this.#require(id))));
  }
}
