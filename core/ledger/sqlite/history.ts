/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { setImmediate } from 'node:timers/promises';
import { Emitter } from '../../async/emitter.ts';
import { SlipwayError } from '../../errors.ts';
import type { Database } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import { msg } from '../../text/message.ts';
import { mergeFields } from '../fields.ts';
import { daysAgo, type Finished, type History, type Lease, noSuchJob } from '../ledger.ts';
import type { JobQuery } from '../query.ts';
import type { Fields, JobRecord } from '../record.ts';
import { searchText } from '../search.ts';
import { findJobs } from './find.ts';
import { recordOf } from './rows.ts';

const PAGE = 500;
const LOGS_AT_ONCE = 100;

/** A job's lease is a lock of its process, so it ends the moment that the process does. */
export class SqliteHistory implements History {
  readonly changed = new Emitter();
  /** The id of each job that this process stores. */
  readonly written = new Emitter<number>();
  readonly #database: Database;
  readonly #locks: Locks;
  readonly #isShared: boolean;

  /** With `isShared`, the log of each new job is kept until a shared ledger has it. */
  constructor(database: Database, locks: Locks, isShared = false) {
    this.#isShared = isShared;
    this.#database = database;
    this.#locks = locks;
  }

  async begin(record: Omit<JobRecord, 'id'>): Promise<Lease> {
    return this.#database.transaction(() => {
      const id = this.#database.run(
        'INSERT INTO jobs (serial, phone, batch, started_at, search, record, sent) VALUES (?, ?, ?, ?, ?, ?, ?)',
        record.serial,
        record.phone,
        record.batch,
        record.startedAt,
        searchText(record),
        JSON.stringify(record),
        this.#isShared ? 0 : null,
      );
      const lock = this.#locks.share(`job ${id}`);
      this.written.emit(id);
      return { id, [Symbol.asyncDispose]: async () => lock[Symbol.dispose]() };
    });
  }

  async save(record: JobRecord, log = ''): Promise<void> {
    this.#database.durably(() => {
      this.#write(record);
      if (log) this.#database.run('INSERT OR REPLACE INTO job_logs VALUES (?, ?)', record.id, log);
    });
    if (record.outcome) this.changed.emit();
  }

  async attach(id: number, fields: Fields): Promise<JobRecord> {
    const record = this.#database.durably(() => {
      const row = this.#database.get('SELECT id, record FROM jobs WHERE id = ?', id);
      if (!row) throw noSuchJob(id);
      const typed = JSON.stringify({ ...this.#typedFields(id), ...fields });
      this.#database.run('INSERT OR REPLACE INTO typed_fields VALUES (?, ?)', id, typed);
      return this.#write(recordOf(row));
    });
    this.changed.emit();
    return record;
  }

  async *find(query: JobQuery = {}): AsyncGenerator<JobRecord> {
    this.closeInterrupted();
    yield* findJobs(this.#database, query);
  }

  async get(id: number): Promise<JobRecord | undefined> {
    this.closeInterrupted();
    const row = this.#database.get('SELECT id, record FROM jobs WHERE id = ?', id);
    return row && recordOf(row);
  }

  byKey(key: string): JobRecord | undefined {
    const row = this.#database.get('SELECT id, record FROM jobs WHERE key = ?', key);
    return row && recordOf(row);
  }

  async log(id: number): Promise<string> {
    return String(this.#database.get('SELECT log FROM job_logs WHERE id = ?', id)?.log ?? '');
  }

  async running(): Promise<JobRecord[]> {
    this.closeInterrupted();
    return this.#unended();
  }

  async isRunning(id: number): Promise<boolean> {
    return this.#locks.isHeld(`job ${id}`);
  }

  async finished(after: number): Promise<Finished[]> {
    this.closeInterrupted();
    return this.#database
      .all(`SELECT id, record, finished FROM jobs WHERE finished > ? ORDER BY finished LIMIT ${PAGE}`, after)
      .map((row) => ({ event: Number(row.finished), record: recordOf(row) }));
  }

  async lastFinished(): Promise<number> {
    return Number(this.#database.get('SELECT max(finished) AS last FROM jobs')?.last);
  }

  /** A log that a shared ledger still waits for stays. */
  async pruneLogs(days: number): Promise<void> {
    const cutoff = daysAgo(days).toJSON();
    for (let after = 0; ; await setImmediate()) {
      const logs = this.#database.all(
        `SELECT id, started_at < ? AS "isOld", sent < revision AS waits FROM job_logs JOIN jobs USING (id)
         WHERE id > ? ORDER BY id LIMIT ${LOGS_AT_ONCE}`,
        cutoff,
        after,
      );
      // Jobs are numbered as they begin, so none after a page of new ones is old.
      if (!logs.some(({ isOld }) => isOld)) return;
      const ids = logs.filter(({ isOld, waits }) => isOld && !waits).map(({ id }) => id);
      this.#database.run(
        'DELETE FROM job_logs WHERE id IN (SELECT value FROM json_each(?))',
        JSON.stringify(ids),
      );
      after = Number(logs.at(-1)?.id);
    }
  }

  /** A job whose process has died will never end by itself. */
  closeInterrupted(): void {
    const open = (): JobRecord[] => this.#unended().filter(({ id }) => !this.#locks.isHeld(`job ${id}`));
    if (open().length === 0) return;
    const error = new SlipwayError('interrupted', msg('The station stopped before this job ended.')).toJSON();
    this.#database.durably(() => {
      for (const record of open()) this.#write({ ...record, outcome: 'failed', error });
    });
    this.changed.emit();
  }

  #typedFields(id: number): Fields {
    const row = this.#database.get('SELECT fields FROM typed_fields WHERE id = ?', id);
    return row ? (JSON.parse(String(row.fields)) as Fields) : {};
  }

  /** What a person has typed stays, though the process that runs the job has not heard of it. */
  #write(given: JobRecord): JobRecord {
    const record = { ...given, fields: mergeFields(given.fields, this.#typedFields(given.id)) };
    this.#database.run(
      `UPDATE jobs SET serial = ?1, phone = ?2, outcome = ?3, search = ?4, record = ?5, revision = revision + 1,
         finished = iif(outcome IS ?3, finished, (SELECT coalesce(max(finished), 0) + 1 FROM jobs))
       WHERE id = ?6`,
      record.serial,
      record.phone,
      record.outcome,
      searchText(record),
      JSON.stringify(record),
      record.id,
    );
    this.written.emit(record.id);
    return record;
  }

  #unended(): JobRecord[] {
    return this.#database.all('SELECT id, record FROM jobs WHERE outcome IS NULL').map(recordOf);
  }
}
