import { hash } from 'node:crypto';
import { type Insertable, sql } from 'kysely';
import { goalOf, type Order } from '../../order/order.ts';
import {
  type BatchStats,
  batchStats,
  type Conflict,
  hasConflicts,
  jobGroupSchema,
  MAX_CONFLICTS,
  TIMED_JOBS,
} from '../batch-stats.ts';
import type { SharedBatch } from '../ledger.ts';
import type { JobRecord } from '../record.ts';
import type { Db, Tables } from './schema.ts';
import { asName, asText } from './values.ts';

export class PostgresBatches {
  readonly #db: Db;
  /** The figures of ended batches, each with the last event that they are known to hold for. */
  readonly #counted = new Map<string, { stats: BatchStats; event: number }>();

  constructor(db: Db) {
    this.#db = db;
  }

  /** Newest first. */
  async list(where: { id?: string; goal?: string; open?: true } = {}): Promise<SharedBatch[]> {
    let select = this.#db
      .selectFrom('slipway_batches')
      .selectAll()
      .select(
        sql<Tables['slipway_pins'][] | null>`(
          SELECT json_agg(pin ORDER BY model, build) FROM slipway_pins pin WHERE batch = id)`.as('pins'),
      );
    if (where.id !== undefined) select = select.where('id', '=', asName(where.id));
    if (where.goal !== undefined) select = select.where('goal', '=', where.goal);
    if (where.open) select = select.where('ended_at', 'is', null);
    return (await select.orderBy('started_at', 'desc').execute()).map((row) => {
      const { late, first = [] } = Object.groupBy(row.pins ?? [], (pin) => (pin.late ? 'late' : 'first'));
      return {
        id: row.id,
        order: JSON.parse(row.job_order) as Order,
        server: row.server,
        pins: Object.fromEntries(first.map(({ model, build }) => [model, build])),
        ...(late && { otherPins: late.map(({ model, build }) => ({ model, build })) }),
        startedAt: row.started_at.toJSON(),
        endedAt: row.ended_at?.toJSON() ?? null,
      };
    });
  }

  async get(id: string): Promise<SharedBatch | undefined> {
    return (await this.list({ id }))[0];
  }

  /** The open batch with the order and server of `begun`, which itself becomes that where there is none. */
  async open(begun: SharedBatch, fresh: boolean): Promise<SharedBatch> {
    const row = rowOf(begun);
    if (fresh) await this.#end('goal', row.goal);
    // Again where another station ends it between the two.
    for (;;) {
      await this.#insert(row);
      const [open] = await this.list({ goal: row.goal, open: true });
      if (open) return open;
    }
  }

  end(id: string): Promise<void> {
    return this.#end('id', asName(id));
  }

  /** The first build to be offered stays. `used` says that a phone has been given this one, whichever stays. */
  async pin(batch: string, model: string, build: number, used = false): Promise<void> {
    for (const late of used ? [false, true] : [false]) {
      await this.#db
        .insertInto('slipway_pins')
        .values({ batch, model: asName(model), build, late })
        .onConflict((old) => old.doNothing())
        .execute();
    }
  }

  /** Adds what a station did by itself. Its open batch counts as ended where the floor has another for that order. */
  async merge(own: SharedBatch): Promise<SharedBatch> {
    const known = await this.get(own.id);
    if (!known) {
      await this.#insert(rowOf(own));
      await this.#insert(rowOf({ ...own, endedAt: own.endedAt ?? new Date().toJSON() }));
    }
    const pins = Object.entries(own.pins).filter(([model, build]) => known?.pins[model] !== build);
    for (const [model, build] of pins) await this.pin(own.id, model, build, true);
    return known && pins.length === 0 ? known : ((await this.get(own.id)) ?? own);
  }

  /** An ended batch is counted again only where a job of it has come late, so that a list of many stays quick. */
  async stats(id: string, station?: string): Promise<BatchStats> {
    const [batch, key] = [asName(id), JSON.stringify([id, station])];
    const known = this.#counted.get(key);
    // OFFSET 0 keeps the search to the few newest jobs, and off the batch's many.
    const { rows } = await sql<{ event: number; ended: boolean; changed: boolean }>`
      SELECT (SELECT coalesce(max(finished), 0) FROM slipway_jobs) AS event,
        EXISTS (SELECT FROM slipway_batches WHERE id = ${batch} AND ended_at IS NOT NULL) AS ended,
        EXISTS (SELECT FROM (
          SELECT batch FROM slipway_jobs WHERE finished > ${known?.event ?? Number.MAX_SAFE_INTEGER} OFFSET 0) newest
          WHERE batch = ${batch}) AS changed`.execute(this.#db);
    const { event = 0, ended, changed } = rows[0] ?? {};
    const stats = known && !changed ? known.stats : await this.#count(batch, station);
    if (ended) this.#counted.set(key, { stats, event });
    return stats;
  }

  async #count(batch: string, station: string | undefined): Promise<BatchStats> {
    const { rows } = await sql`
      SELECT to_char(hour, 'YYYY-MM-DD"T"HH24') AS hour, station, outcome, code, slot, "isFirst", "isLast",
        count(*) AS jobs, coalesce(sum(seconds), 0) AS seconds,
        ${iso('min(started_at)')} AS "startedAt", ${iso('max(ended)')} AS "endedAt"
      FROM (
        SELECT outcome, code, station, seconds, started_at, coalesce(ended_at, started_at) AS ended,
          date_trunc('hour', coalesce(ended_at, started_at) AT TIME ZONE 'UTC') AS hour,
          CASE WHEN outcome = 'failed' THEN slot END AS slot,
          lag(id) OVER phone IS NULL AS "isFirst", lead(id) OVER phone IS NULL AS "isLast"
        FROM slipway_jobs WHERE batch = ${batch} WINDOW phone AS (PARTITION BY phone ORDER BY at, id)) jobs
      WHERE outcome IS NOT NULL GROUP BY jobs.hour, 2, 3, 4, 5, 6, 7`.execute(this.#db);
    const groups = rows.map((row) => jobGroupSchema.parse(row));
    const latest = await this.#db
      .selectFrom('slipway_jobs')
      .select('record')
      .where('batch', '=', batch)
      .where('outcome', 'not in', ['failed', 'up-to-date'])
      .$if(station !== undefined, (select) => select.where('station', '=', asName(station ?? '')))
      .orderBy('at', 'desc')
      .limit(TIMED_JOBS)
      .execute();
    const timed = latest.map(({ record }) => (JSON.parse(record) as JobRecord).stageSeconds);
    return batchStats(groups, timed, hasConflicts(groups) ? await this.#conflicts(batch) : [], station);
  }

  async #conflicts(batch: string): Promise<Conflict[]> {
    const { rows } = await sql<Conflict>`
      SELECT serial, phone, stations FROM floor_conflicts WHERE batch = ${batch}
      ORDER BY phone LIMIT ${MAX_CONFLICTS}`.execute(this.#db);
    return rows;
  }

  /** It does nothing where the id is taken, or where it is open and its goal has an open batch. */
  async #insert(row: Insertable<Tables['slipway_batches']>): Promise<void> {
    await this.#db
      .insertInto('slipway_batches')
      .values(row)
      .onConflict((old) => old.doNothing())
      .execute();
  }

  async #end(column: 'id' | 'goal', value: string): Promise<void> {
    await this.#db
      .updateTable('slipway_batches')
      .set({ ended_at: sql`now()` })
      .where(column, '=', value)
      .where('ended_at', 'is', null)
      .execute();
  }
}

function rowOf({
  id,
  order,
  server,
  startedAt,
  endedAt,
}: SharedBatch): Insertable<Tables['slipway_batches']> {
  return {
    id,
    goal: hash('sha256', JSON.stringify([goalOf(order), server])),
    job_order: JSON.stringify(order),
    server: server && asText(server),
    started_at: startedAt,
    ended_at: endedAt,
  };
}

function iso(time: string): ReturnType<typeof sql.raw> {
  return sql.raw(`to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`);
}
