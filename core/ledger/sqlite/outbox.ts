import type { Change } from '../../store/change-log.ts';
import type { Database } from '../../store/database.ts';
import { KiB } from '../../limits.ts';
import type { JobRecord } from '../record.ts';
import { recordOf } from './rows.ts';

/** One state of a job's record. The ledger keeps the highest revision, so sending one twice does no harm. */
export interface Outgoing {
  readonly record: JobRecord;
  readonly revision: number;
  readonly log: string | undefined;
}

/** What goes to the ledger in one step. A job that is larger than `PAGE_BYTES` goes alone. */
export interface Page {
  readonly jobs: readonly Outgoing[];
  readonly bytes: number;
}

const PAGE_JOBS = 100;
const PAGE_BYTES = 256 * KiB;
const KEYS_PAGE = 500;

/** `sent` is null for a job from before the station had a ledger. */
const WAITS = 'sent IS NOT revision';
const IS_AMONG = 'id IN (SELECT value FROM json_each(?))';

/** Which of the station's jobs and changes the shared ledger still lacks. */
export class Outbox {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  get waiting(): number {
    return Number(
      this.#database.get(`SELECT count(*) AS jobs FROM jobs INDEXED BY jobs_waiting WHERE ${WAITS}`)?.jobs,
    );
  }

  /** The ids of the oldest jobs that wait, up to a page of them. */
  oldest(): number[] {
    return this.#ids(`INDEXED BY jobs_waiting WHERE ${WAITS} ORDER BY id LIMIT ${PAGE_JOBS}`);
  }

  anyWaits(among: readonly number[]): boolean {
    return this.#fitting(among).ids.length > 0;
  }

  /** The ids of all that wait, where they fit one page. */
  allIfFew(): number[] {
    const ids = this.oldest();
    return ids.length < PAGE_JOBS && this.#fitting(ids).ids.length === ids.length ? ids : [];
  }

  /** Sending a running job again tells the ledger that it still runs. Gives their ids. */
  addRunning(): number[] {
    this.#database.run('UPDATE jobs SET sent = 0 WHERE outcome IS NULL AND sent > 0');
    return this.#ids('WHERE outcome IS NULL');
  }

  /** The oldest of these jobs that wait. */
  page(among: readonly number[]): Page {
    const { ids, bytes } = this.#fitting(among);
    const jobs = this.#database
      .all(
        `SELECT id, record, revision, log FROM jobs LEFT JOIN job_logs USING (id) WHERE ${IS_AMONG} ORDER BY id`,
        JSON.stringify(ids),
      )
      .map((row) => ({
        record: recordOf(row),
        revision: Number(row.revision),
        log: row.log === null ? undefined : String(row.log),
      }));
    return { jobs, bytes };
  }

  /** `revision` is the one that the ledger has, or 0. */
  mark(jobs: readonly { id: number; revision: number }[]): void {
    this.#database.transaction(() => {
      for (const { id, revision } of jobs)
        this.#database.run('UPDATE jobs SET sent = ?1 WHERE id = ?2 AND sent IS NOT ?1', revision, id);
    });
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

  /** The oldest changes that wait, by id. */
  changes(): Map<number, Change> {
    const rows = this.#database.all(
      `SELECT id, record FROM changes WHERE NOT is_sent ORDER BY id LIMIT ${PAGE_JOBS}`,
    );
    return new Map(rows.map(({ id, record }) => [Number(id), JSON.parse(String(record)) as Change]));
  }

  markChanges(ids: readonly number[]): void {
    this.#database.run(`UPDATE changes SET is_sent = 1 WHERE ${IS_AMONG}`, JSON.stringify(ids));
  }

  addAllChanges(): void {
    this.#database.run('UPDATE changes SET is_sent = 0');
  }

  #ids(clauses: string): number[] {
    return this.#database.all(`SELECT id FROM jobs ${clauses}`).map(({ id }) => Number(id));
  }

  #fitting(among: readonly number[]): { ids: number[]; bytes: number } {
    const sizes = this.#database.all(
      `SELECT id, octet_length(record) + coalesce(octet_length(log), 0) AS size FROM jobs LEFT JOIN job_logs USING (id)
       WHERE ${IS_AMONG} AND ${WAITS} ORDER BY id LIMIT ${PAGE_JOBS}`,
      JSON.stringify(among),
    );
    const ids: number[] = [];
    let bytes = 0;
    for (const { id, size } of sizes) {
      if (ids.length > 0 && bytes + Number(size) > PAGE_BYTES) break;
      ids.push(Number(id));
      bytes += Number(size);
    }
    return { ids, bytes };
  }
}
