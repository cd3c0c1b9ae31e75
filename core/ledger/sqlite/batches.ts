/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { isDeepStrictEqual } from 'node:util';
import type { LineOrder } from '../../order/line-order.ts';
import { goalOf, type Order, withoutPassword } from '../../order/order.ts';
import type { Database } from '../../store/database.ts';
import { Records } from '../../store/records.ts';
import {
  type BatchStats,
  batchStats,
  type Conflict,
  hasConflicts,
  jobGroupSchema,
  MAX_CONFLICTS,
  TIMED_JOBS,
} from '../batch-stats.ts';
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
    return this.#database.durably(() =>
      this.arm((!fresh && this.openFor(order, server)) || newBatch(order, server), allowed),
    );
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
    this.#end(id);
  }

  async pin(id: string, model: string, offered: number | undefined): Promise<number | undefined> {
    const pinned = (): number | undefined => pinOf(this.#require(id), model);
    if (pinned() === undefined && offered !== undefined) {
      this.#change(id, (batch) => ({ ...batch, pins: { [model]: offered, ...batch.pins } }));
    }
    return pinned();
  }

  async stats(id: string, station?: string): Promise<BatchStats> {
    const rows = this.#database.all(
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
       WHERE batch = ?1 AND outcome NOT IN ('failed', 'up-to-date') AND (?2 IS NULL OR record ->> 'station' = ?2)
       ORDER BY id DESC LIMIT ?3`,
      id,
      station ?? null,
      TIMED_JOBS,
    );
    const groups = rows.map((row) => jobGroupSchema.parse(row));
    return batchStats(
      groups,
      latest.map(({ stages }) => JSON.parse(String(stages)) as JobRecord['stageSeconds']),
      hasConflicts(groups) ? this.#conflicts(id) : [],
      station,
    );
  }

  #conflicts(id: string): Conflict[] {
    return this.#database
      .all(
        `SELECT min(serial) AS serial, phone, json_group_array(record ->> 'station' ORDER BY id) AS stations
         FROM jobs WHERE batch = ? GROUP BY phone HAVING min(id) FILTER (WHERE outcome <> 'failed') < max(id)
         ORDER BY phone LIMIT ${MAX_CONFLICTS}`,
        id,
      )
      .map(({ serial, phone, stations }) => ({
        serial: String(serial),
        phone: String(phone),
        stations: JSON.parse(String(stations)) as string[],
      }));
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
