import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync, type SQLInputValue, type SQLOutputValue, type StatementSync } from 'node:sqlite';
import { messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { whyNotWritable } from './disk.ts';

/** Entry N takes the file from format N to N + 1. Released entries never change. */
const MIGRATIONS = [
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
];

const RESULTS = { busy: 5, readOnly: 8, inputOutput: 10, corrupt: 11, cannotOpen: 14, notADatabase: 26 };

export type Row = Record<string, SQLOutputValue>;

/** The station's one SQLite file, shared by every process with the same home. */
export class Database {
  readonly #path: string;
  readonly #sqlite: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.#path = join(folder, 'slipway.db');
    this.#sqlite = this.#explaining(() => new DatabaseSync(this.#path, { timeout: 10_000 }));
    try {
      this.#explaining(() => this.#useWal());
      this.#sqlite.exec('PRAGMA synchronous = NORMAL; PRAGMA fullfsync = ON');
      if (this.#format() !== MIGRATIONS.length) this.transaction(() => this.#migrate());
    } catch (error) {
      this.#sqlite.close();
      throw error;
    }
  }

  run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#explaining(() => this.#prepare(sql).run(...values)).lastInsertRowid);
  }

  get(sql: string, ...values: SQLInputValue[]): Row | undefined {
    return this.#explaining(() => this.#prepare(sql).get(...values));
  }

  all(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#explaining(() => this.#prepare(sql).all(...values));
  }

  transaction<T>(work: () => T): T {
    if (this.#sqlite.isTransaction) return work();
    this.run('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.run('COMMIT');
      return result;
    } catch (error) {
      if (this.#sqlite.isTransaction) this.#sqlite.exec('ROLLBACK');
      throw error;
    }
  }

  /**
   * A transaction that is on the disk when this returns, and so is all that came before it. Any other may be
   * undone by a power cut, which spares each lock and note a wait for the disk.
   */
  durably<T>(work: () => T): T {
    if (this.#sqlite.isTransaction) return work();
    this.#sqlite.exec('PRAGMA synchronous = FULL');
    try {
      return this.transaction(work);
    } finally {
      this.#sqlite.exec('PRAGMA synchronous = NORMAL');
    }
  }

  close(): void {
    this.#sqlite.close();
  }

  /** SQLite names no file in its errors, and finds damage only when it reads the page. */
  #explaining<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      if (hasResult(cause, 'corrupt', 'notADatabase')) {
        const remedy = remedyFor('host-storage', 'damagedDatabase');
        throw new SlipwayError('host-storage', `${this.#path} is damaged.`, { cause, remedy });
      }
      if (!hasResult(cause, 'cannotOpen', 'readOnly', 'inputOutput')) throw cause;
      // Where the files beside its own cannot grow, SQLite says only "disk I/O error".
      const unwritable = whyNotWritable(dirname(this.#path));
      if (unwritable?.code === 'host-disk-full') throw unwritable;
      throw new SlipwayError('host-storage', `${this.#path} cannot be used: ${messageOf(cause)}.`, { cause });
    }
  }

  /** SQLite does not apply the busy timeout when two new processes switch the journal at once. */
  #useWal(): void {
    for (let attempt = 0; ; attempt++) {
      try {
        return this.#sqlite.exec('PRAGMA journal_mode = WAL');
      } catch (error) {
        if (attempt === 200 || !isBusy(error)) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
    }
  }

  #format(): number {
    return Number(this.get('PRAGMA user_version')?.user_version);
  }

  #migrate(): void {
    if (this.#format() > MIGRATIONS.length) {
      const remedy = remedyFor('host-storage', 'newerDatabase');
      throw new SlipwayError('host-storage', `${this.#path} was written by a newer Slipway.`, { remedy });
    }
    for (const step of MIGRATIONS.slice(this.#format())) this.#sqlite.exec(step);
    this.#sqlite.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
  }

  #prepare(sql: string): StatementSync {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}

export function isBusy(error: unknown): boolean {
  return hasResult(error, 'busy');
}

function hasResult(error: unknown, ...names: (keyof typeof RESULTS)[]): boolean {
  const result = error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : 0;
  return names.some((name) => RESULTS[name] === result);
}
