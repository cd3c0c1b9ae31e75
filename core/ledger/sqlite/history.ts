/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { Emitter } from '../../async/emitter.ts';
import { SlipwayError } from '../../errors.ts';
import type { Database, Row } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import { daysAgo, type Finished, type History, type HistoryQuery, type Lease } from '../ledger.ts';
import type { JobRecord } from '../record.ts';
import { numberedNames, searchText, searchWords } from '../search.ts';

const PAGE = 500;
const FILTERS = {
  serial: 'serial',
  phone: 'phone',
  batch: 'batch',
  outcome: 'outcome',
  station: "record ->> 'station'",
};
const HAS = 'instr(search, ?)';
/** Rows of an earlier release lack their error's title in `search`. */
const HAS_WORD = `(${HAS} OR (outcome = 'failed' AND instr(lower(record ->> '$.error.title'), ?)))`;

/** A job's lease is a lock of its process, so it ends the moment that the process does. */
export class SqliteHistory implements History {
  readonly changed = new Emitter();
  readonly #database: Database;
  readonly #locks: Locks;
  readonly #isShared: boolean;

  /** With `isShared`, each new job waits in the outbox for a shared ledger. */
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

  async *find(query: HistoryQuery = {}): AsyncGenerator<JobRecord> {
    this.closeInterrupted();
    const words = searchWords(query.search);
    const names = numberedNames(words);
    const filters = (Object.keys(FILTERS) as (keyof typeof FILTERS)[]).filter(
      (column) => query[column] !== undefined,
    );
    const where = [
      'id < ?',
      ...filters.map((column) => `${FILTERS[column]} = ?`),
      ...words.map(() => HAS_WORD),
      ...names.map(({ starts }) => `(${HAS} OR NOT (${starts.map(() => HAS).join(' OR ')}))`),
    ];
    const values = [
      ...filters.map((column) => query[column] ?? null),
      ...words.flatMap((word) => [word, word]),
      ...names.flatMap(({ whole, starts }) => [whole, ...starts]),
    ];
    const sql = `SELECT id, record FROM jobs WHERE ${where.join(' AND ')} ORDER BY id DESC LIMIT ?`;
    let { before = Number.MAX_SAFE_INTEGER, limit = Infinity } = query;
    while (limit > 0) {
      const page = this.#database.all(sql, before, ...values, Math.min(limit, PAGE)).map(recordOf);
      yield* page;
      limit = page.length < PAGE ? 0 : limit - PAGE;
      before = page.at(-1)?.id ?? 0;
    }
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
    this.#database.run(
      `DELETE FROM job_logs WHERE EXISTS (
         SELECT 1 FROM jobs WHERE id = job_logs.id AND started_at < ? AND (sent < revision) IS NOT TRUE)`,
      daysAgo(days).toJSON(),
    );
  }

  /** A job whose process has died will never end by itself. */
  closeInterrupted(): void {
    const open = (): JobRecord[] => this.#unended().filter(({ id }) => !this.#locks.isHeld(`job ${id}`));
    if (open().length === 0) return;
    const error = new SlipwayError('interrupted', 'The station stopped before this job ended.').toJSON();
    this.#database.durably(() => {
      for (const record of open()) this.#write({ ...record, outcome: 'failed', error });
    });
    this.changed.emit();
  }

  #write(record: JobRecord): void {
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
  }

  #unended(): JobRecord[] {
    return this.#database.all('SELECT id, record FROM jobs WHERE outcome IS NULL').map(recordOf);
  }
}

export function recordOf({ id, record }: Row): JobRecord {
  return { ...(JSON.parse(String(record)) as JobRecord), id: Number(id) };
}
