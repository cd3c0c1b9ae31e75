/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { randomBytes } from 'node:crypto';
import { SlipwayError } from '../../errors.ts';
import type { LineOrder } from '../../order/line-order.ts';
import { goalOf, withoutPassword } from '../../order/order.ts';
import type { Database } from '../../store/database.ts';
import { Records } from '../../store/records.ts';
import { type BatchStats, batchStats, jobGroupSchema, TIMED_JOBS } from '../batch-stats.ts';
import { type Batch, type Batches, batchSchema } from '../ledger.ts';
import type { JobRecord } from '../record.ts';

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
    const groups = this.#database.all(
      `SELECT substr(at, 1, 13) AS hour, station, outcome, code, slot, "isFirst", "isLast", count(*) AS jobs,
         total(seconds) AS seconds, min(started_at) AS "startedAt", max(at) AS "endedAt"
       FROM (
         SELECT outcome, started_at, coalesce(record ->> 'endedAt', started_at) AS at, record ->> 'station' AS station,
           record ->> 'seconds' AS seconds, record ->> '$.error.code' AS code,
           iif(outcome = 'failed', coalesce(record ->> 'slot', record ->> 'port'), NULL) AS slot,
           lag(id) OVER phone IS NULL AS "isFirst", lead(id) OVER phone IS NULL AS "isLast"
         FROM jobs WHERE batch = ? WINDOW phone AS (PARTITION BY phone ORDER BY id))
       WHERE outcome IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6, 7`,
      id,
    );
    const latest = this.#database.all(
      `SELECT record -> 'stageSeconds' AS stages FROM jobs
       WHERE batch = ? AND outcome NOT IN ('failed', 'up-to-date') ORDER BY id DESC LIMIT ?`,
      id,
      TIMED_JOBS,
    );
    return batchStats(
      groups.map((group) => jobGroupSchema.parse(group)),
      latest.map(({ stages }) => JSON.parse(String(stages)) as JobRecord['stageSeconds']),
    );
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
