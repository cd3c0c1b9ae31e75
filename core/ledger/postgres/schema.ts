import { type ColumnType, type Generated, type Kysely, sql } from 'kysely';
import { remedyFor, SlipwayError } from '../../errors.ts';
import { FIRST_SHARED_ID } from '../floor.ts';
import type { Outcome } from '../record.ts';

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
  /** `expires_at` is null once the station was closed. */
  slipway_stations: { name: string; heard_at: Time<null>; expires_at: Time<null>; phones: string };
}

export type Db = Kysely<Tables>;

/** Keys of advisory locks. The first number spells "slip". */
const LOCKS = { migrating: '1936484720, 1', finishing: '1936484720, 2' };

/** Entry N takes the ledger from format N to N + 1. Released entries never change, and a view only gains columns. */
const MIGRATIONS = [
  `CREATE TABLE slipway_format (format integer NOT NULL);
   INSERT INTO slipway_format VALUES (0);
   CREATE TABLE slipway_jobs (
     id bigint GENERATED ALWAYS AS IDENTITY (START ${FIRST_SHARED_ID}) PRIMARY KEY,
     key text COLLATE "C" NOT NULL UNIQUE, revision integer NOT NULL, finished bigint UNIQUE,
     expires_at timestamptz NOT NULL, at timestamptz NOT NULL,
     serial text COLLATE "C" NOT NULL, phone text COLLATE "C" NOT NULL, station text COLLATE "C" NOT NULL,
     operator text, batch text COLLATE "C", slot text, model text, kind text NOT NULL, channel text,
     build_before bigint, build bigint, outcome text, code text, confirmed boolean NOT NULL, data text,
     started_at timestamptz NOT NULL, ended_at timestamptz, seconds double precision,
     search text NOT NULL, record text NOT NULL);
   CREATE INDEX ON slipway_jobs (at, id);
   CREATE INDEX ON slipway_jobs (serial);
   CREATE INDEX ON slipway_jobs (batch, at, id);
   CREATE INDEX ON slipway_jobs (batch, phone);
   CREATE INDEX ON slipway_jobs (station, at, id);
   CREATE INDEX ON slipway_jobs (expires_at) WHERE outcome IS NULL;
   CREATE TABLE slipway_logs (key text PRIMARY KEY, station text NOT NULL, at timestamptz NOT NULL, log text NOT NULL);
   CREATE INDEX ON slipway_logs (station, at);
   CREATE TABLE slipway_phones (phone text PRIMARY KEY, changed_at timestamptz NOT NULL, record text NOT NULL);
   CREATE TABLE slipway_batches (
     id text COLLATE "C" PRIMARY KEY, goal text NOT NULL, job_order text NOT NULL, server text,
     started_at timestamptz NOT NULL, ended_at timestamptz);
   CREATE UNIQUE INDEX ON slipway_batches (goal) WHERE ended_at IS NULL;
   CREATE TABLE slipway_pins (
     batch text COLLATE "C" REFERENCES slipway_batches, model text, build bigint, late boolean NOT NULL,
     PRIMARY KEY (batch, model, build));
   CREATE UNIQUE INDEX ON slipway_pins (batch, model) WHERE NOT late;
   CREATE TABLE slipway_claims (
     name text PRIMARY KEY, holder text NOT NULL, station text NOT NULL, expires_at timestamptz NOT NULL);
   CREATE TABLE slipway_stations (
     name text COLLATE "C" PRIMARY KEY, heard_at timestamptz, expires_at timestamptz, phones text NOT NULL);

   -- Writers take turns until they commit, so a reader that has seen number N can never be given a lower one.
   CREATE SEQUENCE slipway_finished START ${FIRST_SHARED_ID};
   CREATE FUNCTION slipway_take_turn() RETURNS trigger LANGUAGE plpgsql AS $$
     BEGIN PERFORM pg_advisory_xact_lock(${LOCKS.finishing}); RETURN NULL; END $$;
   CREATE TRIGGER take_turn BEFORE INSERT OR UPDATE ON slipway_jobs EXECUTE FUNCTION slipway_take_turn();
   CREATE FUNCTION slipway_number() RETURNS trigger LANGUAGE plpgsql AS $$
     BEGIN
       IF (NEW.outcome, NEW.code) IS DISTINCT FROM (OLD.outcome, OLD.code) THEN
         NEW.finished := nextval('slipway_finished');
       END IF;
       RETURN NEW;
     END $$;
   CREATE TRIGGER number BEFORE INSERT OR UPDATE ON slipway_jobs
     FOR EACH ROW WHEN (NEW.outcome IS NOT NULL) EXECUTE FUNCTION slipway_number();

   CREATE VIEW floor_jobs AS
     SELECT id, key, serial, phone, model, station, slot, operator, batch, kind, channel, build_before,
       build AS build_after, outcome, code AS error_code, confirmed, data, started_at, ended_at, seconds
     FROM slipway_jobs;
   CREATE VIEW floor_batches AS
     SELECT id, server, started_at, ended_at, passed, failed,
       (SELECT jsonb_object_agg(model, build) FROM slipway_pins WHERE batch = id AND NOT late) AS pins
     FROM slipway_batches b, LATERAL (
       SELECT count(*) FILTER (WHERE outcome <> 'failed') AS passed, count(*) FILTER (WHERE outcome = 'failed') AS failed
       FROM (SELECT DISTINCT ON (phone) outcome FROM slipway_jobs WHERE batch = b.id ORDER BY phone, at DESC, id DESC) last
     ) phones;
   CREATE VIEW floor_conflicts AS
     SELECT batch, phone, min(serial) AS serial, array_agg(station ORDER BY at, id) AS stations
     FROM slipway_jobs WHERE batch IS NOT NULL GROUP BY batch, phone
     HAVING count(*) FILTER (WHERE outcome <> 'failed') > 1 OR min(at) FILTER (WHERE outcome <> 'failed') < max(at);
   CREATE VIEW floor_stations AS
     SELECT name, heard_at,
       CASE WHEN expires_at IS NULL THEN 'stopped' WHEN expires_at > now() THEN 'online' ELSE 'silent' END AS state,
       (SELECT count(*) FROM slipway_jobs
        WHERE station = name AND at > now() - interval '24 hours' AND outcome <> 'failed') AS passed,
       (SELECT count(*) FROM slipway_jobs
        WHERE station = name AND at > now() - interval '24 hours' AND outcome = 'failed') AS failed
     FROM slipway_stations;`,
];

const WRITTEN = ['jobs', 'logs', 'phones', 'batches', 'pins', 'claims', 'stations'];

/** Makes or updates the tables. Stations that start together take turns, and all but the first find it done. */
export async function migrate(db: Db): Promise<void> {
  if ((await formatOf(db)) === MIGRATIONS.length) return;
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
    throw new SlipwayError('ledger-unreachable', `Its database has the encoding ${encoding}.`, {
      remedy: remedyFor('ledger-unreachable', 'database'),
    });
  }
  if (!made) return 0;
  const { format } = await db.selectFrom('slipway_format').select('format').executeTakeFirstOrThrow();
  if (format <= MIGRATIONS.length) return format;
  throw new SlipwayError('ledger-unreachable', 'A newer Slipway has changed its tables.', {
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
