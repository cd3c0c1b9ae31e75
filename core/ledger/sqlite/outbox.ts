import type { Database } from '../../store/database.ts';
import type { JobRecord } from '../record.ts';
import { recordOf } from './history.ts';

/** One state of a job's record. The ledger keeps the highest revision, so sending one twice does no harm. */
export interface Outgoing {
  readonly record: JobRecord;
  readonly revision: number;
  readonly log: string | undefined;
}

const PAGE = 100;
const KEYS_PAGE = 2000;

/** Which of the station's jobs the shared ledger still lacks. `sent` is null for a job that was done without one. */
export class Outbox {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  get waiting(): number {
    return this.#count('sent < revision');
  }

  get unshared(): number {
    return this.#count('sent IS NULL');
  }

  /** The oldest that wait. */
  next(): Outgoing[] {
    return this.#database
      .all(
        `SELECT id, record, revision, log FROM jobs INDEXED BY jobs_waiting LEFT JOIN job_logs USING (id)
         WHERE sent < revision ORDER BY id LIMIT ${PAGE}`,
      )
      .map((row) => ({
        record: recordOf(row),
        revision: Number(row.revision),
        log: row.log === null ? undefined : String(row.log),
      }));
  }

  /** `revision` is the one that the ledger has, or 0. */
  mark(jobs: readonly { id: number; revision: number }[]): void {
    this.#database.transaction(() => {
      for (const { id, revision } of jobs)
        this.#database.run('UPDATE jobs SET sent = ? WHERE id = ?', revision, id);
    });
  }

  /** Sending a running job again tells the ledger that it still runs. */
  addRunning(): void {
    this.#database.run('UPDATE jobs SET sent = 0 WHERE outcome IS NULL AND sent > 0');
  }

  addBatch(id: string): void {
    this.#database.run('UPDATE jobs SET sent = 0 WHERE batch = ? AND sent IS NULL', id);
  }

  /** Every job, a page at a time. */
  *keys(): Generator<{ id: number; key: string }[]> {
    for (let after: number | undefined = 0; after !== undefined;) {
      const page: { id: number; key: string }[] = this.#database
        .all(`SELECT id, key FROM jobs WHERE id > ? ORDER BY id LIMIT ${KEYS_PAGE}`, after)
        .map(({ id, key }) => ({ id: Number(id), key: String(key) }));
      if (page.length > 0) yield page;
      after = page.at(-1)?.id;
    }
  }

  #count(where: string): number {
    return Number(this.#database.get(`SELECT count(*) AS jobs FROM jobs WHERE ${where}`)?.jobs);
  }
}
