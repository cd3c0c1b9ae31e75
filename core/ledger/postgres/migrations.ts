import { FIRST_SHARED_ID } from '../floor.ts';

/** Keys of advisory locks. The first number spells "slip". */
export const LOCKS = { migrating: '1936484720, 1', finishing: '1936484720, 2' };

/** Entry N takes the ledger from format N to N + 1. Released entries never change, and a view only gains columns. */
export const MIGRATIONS = [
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
  // A batch's figures are running sums in slipway_counts, and slipway_counted has what each phone has added to them.
  // PostgreSQL takes a new batch for a tiny one, and would read all of it for each phone. IS NOT DISTINCT FROM uses no index.
  `ALTER TABLE slipway_jobs ADD fields jsonb, ADD wipe_method text, ADD wipe_verified boolean,
     ADD check_passed boolean, ADD failed_hooks integer NOT NULL DEFAULT 0;
   CREATE INDEX ON slipway_jobs (phone);
   CREATE OR REPLACE VIEW floor_jobs AS
     SELECT id, key, serial, phone, model, station, slot, operator, batch, kind, channel, build_before,
       build AS build_after, outcome, code AS error_code, confirmed, data, started_at, ended_at, seconds,
       fields, wipe_method, wipe_verified, check_passed, failed_hooks
     FROM slipway_jobs;
   ALTER TABLE slipway_stations ADD home text;

   CREATE TABLE slipway_changes (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, key text NOT NULL UNIQUE, at timestamptz NOT NULL,
     station text COLLATE "C" NOT NULL, operator text, subject text NOT NULL, name text NOT NULL, action text NOT NULL,
     before text, after text, record text NOT NULL);
   CREATE INDEX ON slipway_changes (at, id);
   CREATE VIEW floor_changes AS
     SELECT key, at, station, operator, subject, name, action, before, after FROM slipway_changes;

   CREATE TABLE slipway_counts (
     batch text COLLATE "C", figure text COLLATE "C", name text COLLATE "C", station text COLLATE "C",
     jobs bigint NOT NULL, seconds double precision NOT NULL, started_at timestamptz, ended_at timestamptz,
     PRIMARY KEY (batch, figure, name, station));
   CREATE INDEX ON slipway_counts (batch) WHERE jobs = 0;
   CREATE TABLE slipway_counted (
     batch text COLLATE "C", phone text COLLATE "C", counts jsonb NOT NULL, PRIMARY KEY (batch, phone));
   CREATE FUNCTION slipway_count(batches text[], phones text[]) RETURNS void
   LANGUAGE plpgsql SET jit = off AS $$
     BEGIN
       WITH changed AS (
         SELECT DISTINCT batch COLLATE "C", phone COLLATE "C" FROM unnest(batches, phones) one (batch, phone)
       ), counts AS (
         SELECT changed.*, figure, name, station, coalesce(seconds, 0) AS seconds, started_at, ended
         FROM changed, LATERAL (
           SELECT outcome, station, seconds, started_at, code, slot, check_passed, failed_hooks,
             coalesce(ended_at, started_at) AS ended,
             CASE WHEN outcome = 'failed' THEN 'failed' ELSE 'passed' END AS verdict,
             lag(id) OVER in_order IS NULL AS is_first, lead(id) OVER in_order IS NULL AS is_last
           FROM slipway_jobs WHERE phone = changed.phone AND batch IS NOT DISTINCT FROM changed.batch
           WINDOW in_order AS (ORDER BY at, id)
         ) job, LATERAL (VALUES
           (verdict || ' in hour', to_char(ended AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24')),
           ('all', verdict),
           ('first', CASE WHEN is_first THEN verdict END),
           ('last', CASE WHEN is_last THEN verdict END),
           ('check', CASE check_passed WHEN true THEN 'passed' WHEN false THEN 'failed' END),
           ('failed hook', CASE WHEN failed_hooks > 0 THEN '' END),
           ('cause', CASE WHEN verdict = 'failed' THEN coalesce(code, 'internal') END),
           ('slot', CASE WHEN verdict = 'failed' THEN coalesce(slot, '') END),
           ('conflict', CASE WHEN verdict = 'passed' AND NOT is_last THEN changed.phone END)
         ) figures (figure, name)
         WHERE outcome IS NOT NULL AND name IS NOT NULL
       ), kept AS (
         INSERT INTO slipway_counted
         SELECT batch, phone,
           coalesce(jsonb_agg(jsonb_build_array(figure, name, station, seconds)) FILTER (WHERE figure IS NOT NULL), '[]')
         FROM changed LEFT JOIN counts USING (batch, phone) GROUP BY batch, phone
         ON CONFLICT (batch, phone) DO UPDATE SET counts = excluded.counts
       )
       INSERT INTO slipway_counts AS total
       SELECT batch, figure, name, station, sum(jobs), sum(jobs * seconds), min(started_at), max(ended) FROM (
         SELECT batch, figure, name, station, 1 AS jobs, seconds, started_at, ended FROM counts
         UNION ALL
         SELECT batch, added ->> 0, added ->> 1, added ->> 2, -1, (added ->> 3)::double precision, NULL, NULL
         FROM changed, jsonb_array_elements(
           (SELECT counts FROM slipway_counted WHERE batch = changed.batch AND phone = changed.phone)) added
       ) steps GROUP BY 1, 2, 3, 4
       ON CONFLICT (batch, figure, name, station) DO UPDATE SET
         jobs = total.jobs + excluded.jobs, seconds = total.seconds + excluded.seconds,
         started_at = least(total.started_at, excluded.started_at), ended_at = greatest(total.ended_at, excluded.ended_at);
       DELETE FROM slipway_counts WHERE jobs = 0;
     END $$;
   CREATE FUNCTION slipway_count_changed() RETURNS trigger LANGUAGE plpgsql AS $$
     BEGIN
       IF TG_OP = 'UPDATE' THEN
         PERFORM slipway_count(array_agg(batch), array_agg(phone)) FROM (
           SELECT batch, phone FROM old_jobs UNION SELECT batch, phone FROM jobs) both_ways
         WHERE batch IS NOT NULL HAVING count(*) > 0;
       ELSE
         PERFORM slipway_count(array_agg(batch), array_agg(phone)) FROM jobs WHERE batch IS NOT NULL HAVING count(*) > 0;
       END IF;
       RETURN NULL;
     END $$;
   CREATE TRIGGER count_added AFTER INSERT ON slipway_jobs
     REFERENCING NEW TABLE AS jobs EXECUTE FUNCTION slipway_count_changed();
   CREATE TRIGGER count_changed AFTER UPDATE ON slipway_jobs
     REFERENCING OLD TABLE AS old_jobs NEW TABLE AS jobs EXECUTE FUNCTION slipway_count_changed();
   CREATE TRIGGER count_deleted AFTER DELETE ON slipway_jobs
     REFERENCING OLD TABLE AS jobs EXECUTE FUNCTION slipway_count_changed();
   SELECT slipway_count(array_agg(batch), array_agg(phone)) FROM slipway_jobs WHERE batch IS NOT NULL GROUP BY batch;

   -- Each role gets on the new tables what it has on the jobs.
   DO $$ DECLARE granted record; BEGIN
     FOR granted IN SELECT grantee, privilege_type FROM pg_class, aclexplode(relacl)
       WHERE oid = 'slipway_jobs'::regclass AND grantee <> relowner
     LOOP
       EXECUTE format('GRANT %s ON slipway_changes, slipway_counts, slipway_counted TO %s', granted.privilege_type,
         CASE granted.grantee WHEN 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END);
     END LOOP;
   END $$;`,
];
