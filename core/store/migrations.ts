/** Entry N takes the file from format N to N + 1. Released entries never change. */
export const MIGRATIONS = [
  `CREATE TABLE records (kind TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (kind, name)) WITHOUT ROWID;
   CREATE TABLE documents (url TEXT PRIMARY KEY, etag TEXT NOT NULL, body BLOB NOT NULL);
   CREATE TABLE locks (name TEXT NOT NULL, owner TEXT NOT NULL, PRIMARY KEY (name, owner)) WITHOUT ROWID;
   CREATE TABLE jobs (
     id INTEGER PRIMARY KEY, serial TEXT NOT NULL, batch TEXT, started_at TEXT NOT NULL,
     outcome TEXT, search TEXT NOT NULL, record TEXT NOT NULL);
   CREATE INDEX jobs_by_batch ON jobs (batch, serial);
   CREATE INDEX jobs_by_serial ON jobs (serial);
   CREATE INDEX jobs_by_outcome ON jobs (outcome);
   CREATE TABLE job_logs (id INTEGER PRIMARY KEY REFERENCES jobs, log TEXT NOT NULL);`,
  // In the order of their ids, so that a page of a batch needs no sorting of the whole.
  'CREATE INDEX jobs_of_batch ON jobs (batch)',
  // Jobs name the physical phone. Earlier ones knew only its serial, and did not say what they left on it.
  // `sent` is the revision that a shared ledger has, and `finished` the job's place in the stream of finished jobs.
  `ALTER TABLE jobs ADD COLUMN phone TEXT NOT NULL DEFAULT '';
   UPDATE jobs SET phone = serial,
     record = json_set(record, '$.key', lower(hex(randomblob(16))), '$.phone', serial, '$.system', NULL, '$.data', NULL);
   DROP INDEX jobs_by_batch;
   CREATE INDEX jobs_by_phone ON jobs (batch, phone);
   ALTER TABLE jobs ADD COLUMN key TEXT AS (record ->> 'key');
   ALTER TABLE jobs ADD COLUMN revision INTEGER NOT NULL DEFAULT 1;
   ALTER TABLE jobs ADD COLUMN sent INTEGER;
   ALTER TABLE jobs ADD COLUMN finished INTEGER;
   UPDATE jobs SET finished = id WHERE outcome IS NOT NULL;
   CREATE INDEX jobs_by_key ON jobs (key);
   CREATE INDEX jobs_by_finish ON jobs (finished);
   CREATE INDEX jobs_waiting ON jobs (id) WHERE sent < revision;
   CREATE TABLE traces (id INTEGER PRIMARY KEY, job TEXT NOT NULL, trace BLOB NOT NULL);
   UPDATE records SET value = json_set(json_remove(value, '$.suspect'), '$.needsFullImage', json('true'))
     WHERE kind = 'phone' AND value ->> 'suspect';`,
  // A batch's figures are running sums in `batch_counts`. `batch_phones` has what each phone has added to them, and the
  // triggers mark a phone whose jobs have changed since. `typed_fields` is what a person attached after a job began.
  `CREATE TABLE batch_counts (
     batch TEXT NOT NULL, figure TEXT NOT NULL, name TEXT NOT NULL, station TEXT NOT NULL,
     jobs INTEGER NOT NULL, seconds REAL NOT NULL, started_at TEXT NOT NULL, ended_at TEXT NOT NULL,
     PRIMARY KEY (batch, figure, name, station)) WITHOUT ROWID;
   CREATE TABLE batch_phones (
     batch TEXT NOT NULL, phone TEXT NOT NULL, is_stale INTEGER NOT NULL DEFAULT 1, counts TEXT NOT NULL DEFAULT '[]',
     PRIMARY KEY (batch, phone)) WITHOUT ROWID;
   CREATE INDEX batch_phones_stale ON batch_phones (batch) WHERE is_stale;
   INSERT INTO batch_phones (batch, phone) SELECT DISTINCT batch, phone FROM jobs WHERE batch IS NOT NULL;
   CREATE TRIGGER job_added AFTER INSERT ON jobs WHEN new.batch IS NOT NULL BEGIN
     INSERT INTO batch_phones (batch, phone) VALUES (new.batch, new.phone) ON CONFLICT DO UPDATE SET is_stale = 1;
   END;
   CREATE TRIGGER job_changed AFTER UPDATE OF record ON jobs WHEN new.batch IS NOT NULL BEGIN
     INSERT INTO batch_phones (batch, phone) VALUES (new.batch, old.phone), (new.batch, new.phone)
       ON CONFLICT DO UPDATE SET is_stale = 1;
   END;
   CREATE INDEX jobs_of_phone ON jobs (phone);
   DROP INDEX jobs_waiting;
   CREATE INDEX jobs_waiting ON jobs (id) WHERE sent IS NOT revision;
   CREATE TABLE typed_fields (id INTEGER PRIMARY KEY REFERENCES jobs, fields TEXT NOT NULL);
   CREATE TABLE changes (id INTEGER PRIMARY KEY, at TEXT NOT NULL, record TEXT NOT NULL, is_sent INTEGER NOT NULL DEFAULT 0);
   CREATE INDEX changes_waiting ON changes (id) WHERE NOT is_sent;`,
];
