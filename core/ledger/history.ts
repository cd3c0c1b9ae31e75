import * as z from 'zod';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import type { Database, Row } from '../store/database.ts';
import type { Locks } from '../store/locks.ts';
import { type JobRecord, OUTCOMES } from './record.ts';

export const historyQuerySchema = z.object({
  /** Words that must all occur in a job's serial, model, slot, operator, batch, channel, build or error. */
  search: z.string().max(200).optional(),
  serial: z.string().optional(),
  batch: z.string().optional(),
  outcome: z.enum(OUTCOMES).optional(),
  /** Only jobs with a lower id: the next page. */
  before: z.int().optional(),
  limit: z.int().min(1).optional(),
});

export type HistoryQuery = z.infer<typeof historyQuerySchema>;

const PAGE = 500;

/** Every job, newest first. */
export class History {
  readonly changed = new Emitter();
  readonly #database: Database;
  readonly #locks: Locks;

  constructor(database: Database, locks: Locks) {
    this.#database = database;
    this.#locks = locks;
  }

  /** Enters a job as running. It counts as such until `running` is disposed of or this process dies. */
  begin(record: Omit<JobRecord, 'id'>): { id: number; running: Disposable } {
    return this.#database.transaction(() => {
      const id = this.#database.run(
        'INSERT INTO jobs (serial, batch, started_at, search, record) VALUES (?, ?, ?, ?, ?)',
        record.serial,
        record.batch,
        record.startedAt,
        searchText(record),
        JSON.stringify(record),
      );
      return { id, running: this.#locks.share(`job ${id}`) };
    });
  }

  save(record: JobRecord, log = ''): void {
    this.#database.transaction(() => {
      const { id, outcome } = record;
      const json = JSON.stringify(record);
      this.#database.run(
        'UPDATE jobs SET outcome = ?, search = ?, record = ? WHERE id = ?',
        outcome,
        searchText(record),
        json,
        id,
      );
      if (log) this.#database.run('INSERT OR REPLACE INTO job_logs VALUES (?, ?)', id, log);
    });
    if (record.outcome) this.changed.emit();
  }

  /** Reads a page at a time, so that an export of any size takes little memory. */
  *find(query: HistoryQuery = {}): Generator<JobRecord> {
    this.#closeInterrupted();
    const words = query.search?.toLowerCase().match(/\S+/g)?.slice(0, 8) ?? [];
    const filters = (['serial', 'batch', 'outcome'] as const).filter((column) => query[column] !== undefined);
    const where = [
      'id < ?',
      ...filters.map((column) => `${column} = ?`),
      ...words.map(() => 'instr(search, ?)'),
    ];
    const values = [...filters.map((column) => query[column] ?? null), ...words];
    const sql = `SELECT id, record FROM jobs WHERE ${where.join(' AND ')} ORDER BY id DESC LIMIT ?`;
    let { before = Number.MAX_SAFE_INTEGER, limit = Infinity } = query;
    while (limit > 0) {
      const page = this.#database.all(sql, before, ...values, Math.min(limit, PAGE)).map(recordOf);
      yield* page;
      limit = page.length < PAGE ? 0 : limit - PAGE;
      before = page.at(-1)?.id ?? 0;
    }
  }

  get(id: number): JobRecord | undefined {
    const [record] = this.find({ before: id + 1, limit: 1 });
    return record?.id === id ? record : undefined;
  }

  /** The recovery log of a job, or ''. */
  log(id: number): string {
    return String(this.#database.get('SELECT log FROM job_logs WHERE id = ?', id)?.log ?? '');
  }

  /** In any process with this home. */
  running(): JobRecord[] {
    this.#closeInterrupted();
    return this.#unended();
  }

  #unended(): JobRecord[] {
    return this.#database.all('SELECT id, record FROM jobs WHERE outcome IS NULL').map(recordOf);
  }

  /** A job whose process has died will never end by itself. */
  #closeInterrupted(): void {
    const open = (): JobRecord[] => this.#unended().filter(({ id }) => !this.#locks.isHeld(`job ${id}`));
    if (open().length === 0) return;
    const error = new SlipwayError('interrupted', 'The station stopped before this job ended.').toJSON();
    this.#database.transaction(() => {
      for (const record of open()) this.save({ ...record, outcome: 'failed', error });
    });
  }
}

function recordOf({ id, record }: Row): JobRecord {
  return { ...(JSON.parse(String(record)) as JobRecord), id: Number(id) };
}

function searchText(record: Omit<JobRecord, 'id'>): string {
  const { serial, model, slot, station, operator, batch, channel, build, outcome, order, error, startedAt } =
    record;
  return [
    serial,
    model,
    slot,
    station,
    operator,
    batch,
    channel,
    build,
    outcome,
    order.kind,
    error?.code,
    startedAt.slice(0, 10),
  ]
    .join(' ')
    .toLowerCase();
}
