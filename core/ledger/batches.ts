import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { type Order, withoutPassword } from '../order/order.ts';
import { allowedSchema, type LineOrder } from '../line/line-order.ts';

const batchSchema = z.object({
  id: z.string(),
  /** With any password hidden. */
  order: z.custom<Order>(),
  /** Null for a reset. */
  server: z.string().nullable(),
  /** The build for each model that the batch has met. */
  pins: z.record(z.string(), z.int()),
  /** As it was last armed. */
  allowed: allowedSchema,
  startedAt: z.string(),
  armedAt: z.string(),
  endedAt: z.string().nullable(),
});

export type Batch = z.infer<typeof batchSchema>;

export interface BatchStats {
  /** Phones, each by its last job in the batch. */
  readonly passed: number;
  readonly failed: number;
  readonly perHour: number | null;
  /** The mean length of a job that passed. */
  readonly cycleSeconds: number | null;
}

/** Options that say how to get there, not what a phone ends up with. Changing them keeps the batch. */
const MEANS = ['ignoreBattery', 'fromRecovery', 'allowStaleIndex', 'policy'];

function endsOf(order: Order): string {
  return JSON.stringify(
    Object.entries(order)
      .filter(([key, value]) => value !== undefined && value !== false && !MEANS.includes(key))
      .sort(),
  );
}

export class Batches {
  readonly #database: Database;
  readonly #records: Records<Batch>;

  constructor(database: Database) {
    this.#database = database;
    this.#records = new Records(database, 'batch', batchSchema);
  }

  /** Newest first. */
  list(): Batch[] {
    return [...this.#records.all().values()].sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  }

  require(id: string): Batch {
    const batch = this.#records.get(id);
    if (batch) return batch;
    throw new SlipwayError('usage', `There is no batch ${id}.`, { remedy: 'Run `slipway batch list`.' });
  }

  /** The open batch with the same order and server or, where there is none or `fresh` ends it, a new one. */
  open({ order, ...allowed }: LineOrder, server: string | null, fresh: boolean): Batch {
    const shown = withoutPassword(order);
    return this.#database.transaction(() => {
      const same = this.list().find(
        (batch) => !batch.endedAt && batch.server === server && endsOf(batch.order) === endsOf(shown),
      );
      if (same && fresh) this.end(same.id);
      const now = new Date().toJSON();
      const id = `${now.slice(0, 10)}-${randomBytes(3).toString('hex')}`;
      const begun =
        same && !fresh ? same : { id, order: shown, server, pins: {}, startedAt: now, endedAt: null };
      const batch = { ...begun, allowed, armedAt: now };
      this.#records.set(batch.id, batch);
      return batch;
    });
  }

  /** Of the batches that could go on with this server, the one that was armed last. */
  lastOpen(server: string | null): Batch | undefined {
    return this.list()
      .filter((batch) => !batch.endedAt && (batch.server === null || batch.server === server))
      .sort((a, b) => b.armedAt.localeCompare(a.armedAt))[0];
  }

  end(id: string): void {
    this.#change(id, (batch) => ({ ...batch, endedAt: batch.endedAt ?? new Date().toJSON() }));
  }

  /** The model's build in this batch. The first to be offered stays. */
  pin(id: string, model: string, offered: number | undefined): number | undefined {
    const pinned = (): number | undefined => new Map(Object.entries(this.require(id).pins)).get(model);
    if (pinned() === undefined && offered !== undefined) {
      this.#change(id, (batch) => ({ ...batch, pins: { [model]: offered, ...batch.pins } }));
    }
    return pinned();
  }

  tally(id: string): BatchStats {
    const row = this.#database.get(
      `SELECT count(*) FILTER (WHERE outcome <> 'failed') AS passed, count(*) FILTER (WHERE outcome = 'failed') AS failed,
         avg(record ->> 'seconds') FILTER (WHERE outcome <> 'failed') AS cycle, min(started_at) AS first, max(record ->> 'endedAt') AS last
       FROM jobs WHERE id IN (SELECT max(id) FROM jobs WHERE batch = ? GROUP BY serial)`,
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

  #change(id: string, change: (batch: Batch) => Batch): void {
    this.#database.transaction(() => this.#records.set(id, change(this.require(id))));
  }
}
