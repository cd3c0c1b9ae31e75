import { type ColumnType, type Generated, type Kysely, sql } from 'kysely';
import { remedyFor, SlipwayError } from '../../errors.ts';
import { msg } from '../../text/message.ts';
import type { Outcome } from '../record.ts';
import { LOCKS, MIGRATIONS } from './migrations.ts';

type Time<Null = never> = ColumnType<Date | Null, Date | string | Null, Date | string | Null>;

export interface Tables {
  slipway_format: { format: number };
  slipway_jobs: {
    id: Generated<number>;
    key: string;
    revision: number;
    /** Its place in the stream of finished jobs. */
    finished: Generated<number | null>;
    /** While it runs: when it counts as lost, unless its station sends it again. */
    expires_at: Time;
    /** Its start by the ledger's clock. */
    at: Time;
    serial: string;
    phone: string;
    station: string;
    operator: string | null;
    batch: string | null;
    slot: string | null;
    model: string | null;
    kind: string;
    channel: string | null;
    build_before: number | null;
    build: number | null;
    outcome: Outcome | null;
    code: string | null;
    confirmed: boolean;
    data: string | null;
    started_at: Time;
    ended_at: Time<null>;
    seconds: number | null;
    search: string;
    /** JSON, as text: jsonb refuses some characters that a phone can send. */
    record: string;
  };
  slipway_logs: { key: string; station: string; at: Time; log: string };
  slipway_phones: { phone: string; changed_at: Time; record: string };
  slipway_batches: {
    id: string;
    /** A hash of the order and the server. */
    goal: string;
    job_order: string;
    server: string | null;
    started_at: Time;
    ended_at: Time<null>;
  };
  /** `late` is a build that a station chose in an outage, and that another's had beaten. */
  slipway_pins: { batch: string; model: string; build: number; late: boolean };
  slipway_claims: { name: string; holder: string; station: string; expires_at: Time };
  /** `expires_at` is null once the station was closed. `home` is the id of the home that has the name. */
  slipway_stations: {
    name: string;
    heard_at: Time<null>;
    expires_at: Time<null>;
    phones: string;
    home: string | null;
  };
  slipway_changes: {
    id: Generated<number>;
    key: string;
    /** By the ledger's clock. */
    at: Time;
    station: string;
    operator: string | null;
    subject: string;
    name: string;
    action: string;
    before: string | null;
    after: string | null;
    record: string;
  };
}

export type Db = Kysely<Tables>;

const WRITTEN = [
  'jobs',
  'logs',
  'phones',
  'batches',
  'pins',
  'claims',
  'stations',
  'changes',
  'counts',
  'counted',
];

export async function needsMigration(db: Db): Promise<boolean> {
  return (await formatOf(db)) < MIGRATIONS.length;
}

/** Makes or updates the tables. Stations that start together take turns, and all but the first find it done. */
export async function migrate(db: Db): Promise<void> {
  await db.transaction().execute(async (inside) => {
    await sql.raw(`SELECT pg_advisory_xact_lock(${LOCKS.migrating})`).execute(inside);
    for (const step of MIGRATIONS.slice(await formatOf(inside))) await sql.raw(step).execute(inside);
    await inside.updateTable('slipway_format').set({ format: MIGRATIONS.length }).execute();
  });
}

/** Throws for a ledger that this Slipway must leave alone. */
export async function formatOf(db: Db): Promise<number> {
  // From pg_class, since to_regclass may answer from what this connection knew before it waited for the lock.
  const { rows } = await sql<{ made: boolean; encoding: string }>`
    SELECT current_setting('server_encoding') AS encoding, EXISTS (
      SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relname = 'slipway_format' AND nspname = ANY (current_schemas(false))) AS made`.execute(db);
  const { made, encoding = '' } = rows[0] ?? {};
  // SQL_ASCII stores any bytes as they come.
  if (!['UTF8', 'SQL_ASCII'].includes(encoding)) {
    throw new SlipwayError(
      'ledger-unreachable',
      msg('Its database has the encoding {encoding}.', { encoding }),
      {
        remedy: remedyFor('ledger-unreachable', 'database'),
      },
    );
  }
  if (!made) return 0;
  const { format } = await db.selectFrom('slipway_format').select('format').executeTakeFirstOrThrow();
  if (format <= MIGRATIONS.length) return format;
  throw new SlipwayError('ledger-unreachable', msg('A newer Slipway has changed its tables.'), {
    remedy: remedyFor('ledger-unreachable', 'newer'),
  });
}

/** What this user may not write, of all that a working station does. */
export async function unwritable(db: Db): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    SELECT name FROM unnest(${WRITTEN.map((name) => `slipway_${name}`)}::text[]) name
    WHERE current_setting('transaction_read_only')::boolean OR NOT (
      has_table_privilege(name, 'INSERT') AND has_table_privilege(name, 'UPDATE') AND has_table_privilege(name, 'DELETE'))
    UNION ALL SELECT 'slipway_finished' WHERE NOT has_sequence_privilege('slipway_finished', 'USAGE')`.execute(
    db,
  );
  return rows.map(({ name }) => name);
}
