import { sql } from 'kysely';
import { type FloorPhone, floorPhoneSchema, type FloorStation, NAME_KEPT_DAYS } from '../floor.ts';
import { type PhoneRecord, phoneRecordSchema } from '../known/known.ts';
import type { Db } from './schema.ts';
import { asName, fromNow, hasExpired } from './values.ts';

/** Who is on the floor, which phones they have claimed, and what they know of those. */
export class PostgresStations {
  readonly #db: Db;
  readonly #leaseMs: number;

  constructor(db: Db, leaseMs: number) {
    this.#db = db;
    this.#leaseMs = leaseMs;
  }

  /**
   * With no phones, the station says that it is closing. A name that its home had before is closed, and free again.
   * Gives false where another station that is online had the name first.
   */
  async report(name: string, home: string, phones?: readonly FloorPhone[]): Promise<boolean> {
    const { rows } = await sql<{ home: string }>`
      WITH renamed AS (
        UPDATE slipway_stations SET home = NULL, expires_at = NULL, phones = '[]'
        WHERE home = ${home} AND name <> ${asName(name)})
      INSERT INTO slipway_stations AS old (name, home, heard_at, expires_at, phones)
      VALUES (${asName(name)}, ${home}, now(), ${phones ? fromNow(this.#leaseMs) : null}, ${JSON.stringify(phones ?? [])})
      ON CONFLICT (name) DO UPDATE SET heard_at = now(), expires_at = excluded.expires_at, phones = excluded.phones,
        home = CASE WHEN old.expires_at > now() THEN coalesce(old.home, ${home}) ELSE ${home} END
      RETURNING home`.execute(this.#db);
    return rows[0]?.home === home;
  }

  /** Whether another home has used this name lately. The name of a computer that is gone for good becomes free. */
  async isTaken(name: string, home: string): Promise<boolean> {
    const row = await this.#db
      .selectFrom('slipway_stations')
      .select('name')
      .where('name', '=', asName(name))
      .where('home', '<>', home)
      .where('heard_at', '>', fromNow(-NAME_KEPT_DAYS * 86_400_000))
      .executeTakeFirst();
    return row !== undefined;
  }

  /** For the names on jobs, which may be from before a station was renamed. */
  async add(names: readonly string[]): Promise<void> {
    await this.#db
      .insertInto('slipway_stations')
      .values(names.toSorted().map((name) => ({ name: asName(name), phones: '[]' })))
      .onConflict((old) => old.doNothing())
      .execute();
  }

  async list(): Promise<FloorStation[]> {
    type Row = Omit<FloorStation, 'heardAt' | 'phones'> & { heard: Date | null; phones: string };
    const { rows } = await sql<Row>`
      SELECT name, floor_stations.heard_at AS heard, state, passed, failed, phones
      FROM floor_stations JOIN slipway_stations USING (name)
      WHERE home IS NOT NULL OR state <> 'stopped' OR EXISTS (SELECT FROM slipway_jobs WHERE station = name) ORDER BY name`.execute(
      this.#db,
    );
    return rows.map(({ heard, phones, ...station }) => ({
      ...station,
      heardAt: heard?.toJSON() ?? null,
      phones: floorPhoneSchema.array().catch([]).parse(JSON.parse(phones)),
    }));
  }

  /** Takes or renews each name that is free. Gives the station that has one of the others. */
  async claim(names: readonly string[], holder: string, station: string): Promise<string | undefined> {
    const row = { holder, station: asName(station), expires_at: fromNow(this.#leaseMs) };
    const isFree = sql`old.holder = ${holder} OR ${hasExpired('old.expires_at', this.#leaseMs)}`;
    // Sorted, so that two stations lock the rows in one order. A row that is not free is written back as it is.
    const values = [...new Set(names.map(asName))]
      .sort()
      .map((name) => sql`(${sql.join([name, ...Object.values(row)])})`);
    const { rows } = await sql<{ holder: string; station: string }>`
      INSERT INTO slipway_claims AS old (name, holder, station, expires_at) VALUES ${sql.join(values)}
      ON CONFLICT (name) DO UPDATE SET ${sql.join(
        Object.keys(row).map(
          (column) =>
            sql`${sql.ref(column)} = CASE WHEN ${isFree} THEN ${sql.ref(`excluded.${column}`)} ELSE ${sql.ref(`old.${column}`)} END`,
        ),
      )}
      RETURNING holder, station`.execute(this.#db);
    return rows.find((claim) => claim.holder !== holder)?.station;
  }

  /** Gives up all of a holder's claims, but for those to keep. */
  async release(holder: string, keep: readonly string[] = []): Promise<void> {
    await sql`
      DELETE FROM slipway_claims WHERE name IN (
        SELECT name FROM slipway_claims WHERE holder = ${holder} AND name <> ALL (${keep.map(asName)})
        ORDER BY name COLLATE "C" FOR UPDATE) AND holder = ${holder}`.execute(this.#db);
  }

  /** The newest record of each phone stays. */
  async putPhones(records: ReadonlyMap<string, PhoneRecord>): Promise<void> {
    const rows = [...records]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([phone, record]) =>
        record.changedAt
          ? { phone: asName(phone), changed_at: record.changedAt, record: JSON.stringify(record) }
          : [],
      );
    if (rows.length === 0) return;
    await this.#db
      .insertInto('slipway_phones')
      .values(rows)
      .onConflict((old) =>
        old
          .column('phone')
          .doUpdateSet((row) => ({
            changed_at: row.ref('excluded.changed_at'),
            record: row.ref('excluded.record'),
          }))
          .whereRef('excluded.changed_at', '>=', 'slipway_phones.changed_at'),
      )
      .execute();
  }

  async phone(key: string): Promise<PhoneRecord | undefined> {
    const row = await this.#db
      .selectFrom('slipway_phones')
      .select('record')
      .where('phone', '=', asName(key))
      .executeTakeFirst();
    return row && phoneRecordSchema.safeParse(JSON.parse(row.record)).data;
  }
}
