import { setImmediate } from 'node:timers/promises';
import type { Change } from '../../store/change-log.ts';
import type { Database } from '../../store/database.ts';
import type { Changes } from '../ledger.ts';
import type { ChangeQuery } from '../query.ts';

const PAGE = 200;

export class SqliteChanges implements Changes {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async *find({ station, since, until, limit = Infinity }: ChangeQuery = {}): AsyncGenerator<Change> {
    for (let before = Number.MAX_SAFE_INTEGER; limit > 0; await setImmediate()) {
      const rows = this.#database.all(
        `SELECT id, record FROM changes
         WHERE id < ?1 AND (?2 IS NULL OR at >= ?2) AND (?3 IS NULL OR at < ?3) AND (?4 IS NULL OR record ->> 'station' = ?4)
         ORDER BY id DESC LIMIT ?5`,
        ...[before, since ?? null, until ?? null, station ?? null, Math.min(limit, PAGE)],
      );
      yield* rows.map(({ record }) => JSON.parse(String(record)) as Change);
      limit = rows.length < PAGE ? 0 : limit - PAGE;
      before = Number(rows.at(-1)?.id);
    }
  }
}
