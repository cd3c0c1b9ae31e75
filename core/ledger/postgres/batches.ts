import { hash } from 'node:crypto';
import { type Insertable, sql } from 'kysely';
import { goalOf, type Order } from '../../order/order.ts';
import type { BatchStats } from '../batch-stats.ts';
import type { SharedBatch } from '../ledger.ts';
import { statsOf } from './figures.ts';
import type { Db, Tables } from './schema.ts';
import { asName, asText } from './values.ts';

export class PostgresBatches {
  readonly #db: Db;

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

  async findOpen(order: Order, server: string | null): Promise<SharedBatch | undefined> {
    return (await this.list({ goal: hashOf(order, server), open: true }))[0];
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

  stats(id: string, station?: string): Promise<BatchStats> {
    return statsOf(this.#db, id, station);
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
    goal: hashOf(order, server),
    job_order: JSON.stringify(order),
    server: server && asText(server),
    started_at: startedAt,
    ended_at: endedAt,
  };
}

function hashOf(order: Order, server: string | null): string {
  return hash('sha256', JSON.stringify([goalOf(order), server]));
}
