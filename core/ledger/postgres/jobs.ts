import { type Expression, type SqlBool, sql } from 'kysely';
import { SlipwayError } from '../../errors.ts';
import { wipes } from '../../order/order.ts';
import { msg } from '../../text/message.ts';
import type { Finished } from '../ledger.ts';
import type { JobQuery } from '../query.ts';
import type { JobRecord } from '../record.ts';
import { numberedNames, searchTerms, searchText, searchWords, spellingsOf } from '../search.ts';
import type { Outgoing } from '../sqlite/outbox.ts';
import type { Db } from './schema.ts';
import { asName, asText, fromNow, hasExpired } from './values.ts';

/** A job by the ledger's id, or by its key. */
export type JobName = number | string;

const READ = ['id', 'outcome', 'record'] as const;
const LOST = new SlipwayError(
  'interrupted',
  msg('The station stopped answering before this job ended.'),
).toJSON();

export class PostgresJobs {
  readonly #db: Db;
  readonly #leaseMs: number;

  constructor(db: Db, leaseMs: number) {
    this.#db = db;
    this.#leaseMs = leaseMs;
  }

  /** `clockAheadMs` is taken off each start, so that jobs keep their true order where a station's clock is wrong. */
  async put(jobs: readonly Outgoing[], clockAheadMs: number): Promise<void> {
    const atOf = ({ startedAt }: JobRecord): Date => new Date(Date.parse(startedAt) - clockAheadMs);
    const logs = jobs.flatMap(({ record, log }) =>
      log ? { key: record.key, station: asName(record.station), at: atOf(record), log: asText(log) } : [],
    );
    // First, so that no job shows without its log.
    if (logs.length > 0) {
      await this.#db
        .insertInto('slipway_logs')
        .values(logs)
        .onConflict((old) => old.column('key').doUpdateSet((row) => ({ log: row.ref('excluded.log') })))
        .execute();
    }
    const rows = jobs.map(({ record, revision }) => ({ ...columnsOf(record), revision, at: atOf(record) }));
    const names = Object.keys(rows[0] ?? {});
    const changing = [...names.filter((name) => name !== 'at'), 'expires_at'];
    const list = (columns: string[], table = ''): Expression<unknown> =>
      sql.join(columns.map((name) => sql.ref(table + name)));
    // One parameter for the whole page, which costs far less than one for each value.
    await sql`
      INSERT INTO slipway_jobs (${list(names)}, expires_at)
      SELECT ${list(names)}, ${fromNow(this.#leaseMs)}
      FROM json_populate_recordset(NULL::slipway_jobs, ${JSON.stringify(rows)})
      ON CONFLICT (key) DO UPDATE SET (${list(changing)}) = (${list(changing, 'excluded.')})
      WHERE excluded.revision >= slipway_jobs.revision`.execute(this.#db);
  }

  async revisions(keys: readonly string[]): Promise<Map<string, number>> {
    const rows = await this.#db
      .selectFrom('slipway_jobs')
      .select(['key', 'revision'])
      .where(sql<SqlBool>`key = ANY (${keys})`)
      .execute();
    return new Map(rows.map(({ key, revision }) => [key, revision]));
  }

  /** Ends the jobs of stations that have gone silent. A station that comes back replaces this with what it saw. */
  async closeLost(): Promise<void> {
    const isLost = sql<SqlBool>`outcome IS NULL AND ${hasExpired('expires_at', this.#leaseMs)}`;
    // An update waits for its turn among the writers, even where it changes nothing.
    if (!(await this.#db.selectFrom('slipway_jobs').select('id').where(isLost).limit(1).executeTakeFirst()))
      return;
    await this.#db
      .updateTable('slipway_jobs')
      .set({
        outcome: 'failed',
        code: LOST.code,
        data: null,
        search: sql`search || ${` failed ${LOST.code} ${LOST.title.toLowerCase()}`}`,
      })
      .where(isLost)
      .execute();
  }

  /** In the query's order, from the job after `before`. */
  async page(query: JobQuery, before: JobName | undefined, limit: number): Promise<JobRecord[]> {
    let select = this.#db.selectFrom('slipway_jobs').select(READ);
    for (const column of ['serial', 'phone', 'batch', 'outcome', 'station'] as const) {
      const value = query[column];
      // PostgreSQL takes a new batch for a tiny one. This keeps it on the index of the phone, and off the batch's.
      const equals =
        column === 'batch' && (query.phone ?? query.serial) !== undefined ? 'is not distinct from' : '=';
      if (value !== undefined) select = select.where(sql.ref(column), equals, asName(value));
    }
    if (query.since !== undefined) select = select.where('at', '>=', new Date(query.since));
    if (query.until !== undefined) select = select.where('at', '<', new Date(query.until));
    // A scanned serial is the usual search, and its index spares reading every job.
    const serial = await this.#firstKnown(spellingsOf(query.search).map(asName));
    if (serial !== undefined) select = select.where('serial', '=', serial);
    for (const texts of searchTerms(query)) select = select.where((row) => row.or(texts.map(mentions)));
    for (const { whole, starts } of numberedNames(searchWords(query.search)))
      select = select.where((row) => row.or([mentions(whole), row.not(row.or(starts.map(mentions)))]));
    const [order, follows] = query.oldestFirst ? (['asc', sql`>`] as const) : (['desc', sql`<`] as const);
    if (before !== undefined)
      select = select.where(
        sql<SqlBool>`(at, id) ${follows} (SELECT at, id FROM slipway_jobs WHERE ${is(before)})`,
      );
    return (await select.orderBy('at', order).orderBy('id', order).limit(limit).execute()).map(recordOf);
  }

  async get(name: JobName): Promise<JobRecord | undefined> {
    const row = await this.#db.selectFrom('slipway_jobs').select(READ).where(is(name)).executeTakeFirst();
    return row && recordOf(row);
  }

  async log(id: number): Promise<string> {
    const row = await this.#db
      .selectFrom('slipway_logs')
      .select('log')
      .where('key', '=', this.#db.selectFrom('slipway_jobs').select('key').where(is(id)))
      .executeTakeFirst();
    return row?.log ?? '';
  }

  async finished(after: number, limit: number): Promise<Finished[]> {
    const rows = await this.#db
      .selectFrom('slipway_jobs')
      .select([...READ, 'finished'])
      .where('finished', '>', after)
      .where('outcome', 'is not', null)
      .orderBy('finished')
      .limit(limit)
      .execute();
    return rows.map((row) => ({ event: Number(row.finished), record: recordOf(row) }));
  }

  async lastFinished(): Promise<number> {
    const row = await this.#db
      .selectFrom('slipway_jobs')
      .select(({ fn }) => fn.max('finished').as('last'))
      .executeTakeFirst();
    return row?.last ?? 0;
  }

  async pruneLogs(station: string, before: Date): Promise<void> {
    await this.#db
      .deleteFrom('slipway_logs')
      .where('station', '=', asName(station))
      .where('at', '<', before)
      .execute();
  }

  async #firstKnown(serials: readonly string[]): Promise<string | undefined> {
    for (const serial of serials) {
      const select = this.#db.selectFrom('slipway_jobs').select('id').where('serial', '=', serial).limit(1);
      if (await select.executeTakeFirst()) return serial;
    }
    return undefined;
  }
}

function mentions(text: string): Expression<SqlBool> {
  return sql`strpos(search, ${asText(text)}) > 0`;
}

function is(name: JobName): Expression<SqlBool> {
  return typeof name === 'number' ? sql`id = ${name}` : sql`key = ${name}`;
}

function columnsOf(record: JobRecord): object {
  const { key, outcome, confirmed, data, seconds, build } = record;
  return {
    ...{ key, outcome, confirmed, data, seconds, build },
    serial: asName(record.serial),
    phone: asName(record.phone),
    station: asName(record.station),
    operator: asName(record.operator),
    batch: asName(record.batch),
    slot: asName(record.slot ?? record.port),
    model: asName(record.model),
    kind: record.order.kind,
    channel: asName(record.channel),
    build_before: record.buildBefore,
    fields: record.fields
      ? Object.fromEntries(Object.entries(record.fields).map((pair) => pair.map(asText) as [string, string]))
      : null,
    wipe_method: record.wipe?.method ?? null,
    wipe_verified: record.wipe?.verified ?? null,
    check_passed: record.check?.passed ?? null,
    failed_hooks: record.failedHooks?.length ?? 0,
    code: record.error?.code ?? null,
    started_at: record.startedAt,
    ended_at: record.endedAt,
    search: asText(searchText(record)),
    record: JSON.stringify(record),
  };
}

function recordOf({
  id,
  outcome,
  record,
}: {
  id: number;
  outcome: string | null;
  record: string;
}): JobRecord {
  const sent = { ...(JSON.parse(record) as JobRecord), id };
  if (sent.outcome !== null || outcome === null) return sent;
  // It may have gone on after its last word, so what it left is not known.
  const data = wipes(sent.order) ? 'unknown' : sent.data;
  return { ...sent, outcome: 'failed', error: LOST, system: 'unknown', data };
}
