import { type SqlBool, sql } from 'kysely';
import type { Change } from '../../store/change-log.ts';
import type { ChangeQuery } from '../query.ts';
import type { Db } from './schema.ts';
import { asName } from './values.ts';

export class PostgresChanges {
  readonly #db: Db;

  constructor(db: Db) {
    this.#db = db;
  }

  /** A change that the ledger has stays as it is. */
  async put(changes: readonly Change[], clockAheadMs: number): Promise<void> {
    const rows = changes.map((change) => ({
      key: change.key,
      at: new Date(Date.parse(change.at) - clockAheadMs),
      station: asName(change.station),
      operator: asName(change.by),
      subject: change.subject,
      name: asName(change.name),
      action: change.action,
      before: asName(change.before ?? null),
      after: asName(change.after ?? null),
      record: JSON.stringify(change),
    }));
    await this.#db
      .insertInto('slipway_changes')
      .values(rows)
      .onConflict((old) => old.doNothing())
      .execute();
  }

  /** Newest first, from the change after the one with the key `before`. */
  async page(
    { station, since, until }: ChangeQuery,
    before: string | undefined,
    limit: number,
  ): Promise<Change[]> {
    let select = this.#db.selectFrom('slipway_changes').select('record');
    if (station !== undefined) select = select.where('station', '=', asName(station));
    if (since !== undefined) select = select.where('at', '>=', new Date(since));
    if (until !== undefined) select = select.where('at', '<', new Date(until));
    if (before !== undefined)
      select = select.where(
        sql<SqlBool>`(at, id) < (SELECT at, id FROM slipway_changes WHERE key = ${before})`,
      );
    const rows = await select.orderBy('at', 'desc').orderBy('id', 'desc').limit(limit).execute();
    return rows.map(({ record }) => JSON.parse(record) as Change);
  }
}
