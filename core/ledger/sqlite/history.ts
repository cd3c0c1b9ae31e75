/* eslint-disable @typescript-eslint/require-await -- SQLite answers at once, and its errors must still reject. */
import { Emitter } from '../../async/emitter.ts';
import { SlipwayError } from '../../errors.ts';
import type { Database, Row } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import type { History, HistoryQuery, Lease } from '../ledger.ts';
import type { JobRecord } from '../record.ts';

const PAGE = 500;

/** A job's lease is a lock of its process, so it ends the moment that the process does. */
export class SqliteHistory implements History {
  readonly changed = new Emitter();
  readonly #database: Database;
  readonly #locks: Locks;

  constructor(database: Database, locks: Locks) {
    this.#database = database;
    this.#locks = locks;
  }

  async begin(record: Omit<JobRecord, 'id'>): Promise<Lease> {
    return this.#database.transaction(() => {
      const id = this.#database.run(
        'INSERT INTO jobs (serial, phone, batch, started_at, search, record) VALUES (?, ?, ?, ?, ?, ?)',
        record.serial,
        record.phone,
        record.batch,
        record.startedAt,
        searchText(record),
        JSON.stringify(record),
      );
      const lock = this.#locks.share(`job ${id}`);
      return { id, [Symbol.asyncDispose]: async () => lock[Symbol.dispose]() };
    });
  }

  async save(record: JobRecord, log = ''): Promise<void> {
    this.#database.transaction(() => {
      this.#write(record);
      if (log) this.#database.run('INSERT OR REPLACE INTO job_logs VALUES (?, ?)', record.id, log);
    });
    if (record.outcome) this.changed.emit();
  }

  async *find(query: HistoryQuery = {}): AsyncGenerator<JobRecord> {
    this.#closeInterrupted();
    const words = query.search?.toLowerCase().match(/\S+/g)?.slice(0, 8) ?? [];
    const filters = (['serial', 'phone', 'batch', 'outcome'] as const).filter(
      (column) => query[column] !== undefined,
    );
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

  async get(id: number): Promise<JobRecord | undefined> {
    this.#closeInterrupted();
    const row = this.#database.get('SELECT id, record FROM jobs WHERE id = ?', id);
    return row && recordOf(row);
  }

  async log(id: number): Promise<string> {
    return String(this.#database.get('SELECT log FROM job_logs WHERE id = ?', id)?.log ?? '');
  }

  async running(): Promise<JobRecord[]> {
    this.#closeInterrupted();
    return this.#unended();
  }

  async isRunning(id: number): Promise<boolean> {
    return this.#locks.isHeld(`job ${id}`);
  }

  #write(record: JobRecord): void {
    this.#database.run(
      'UPDATE jobs SET serial = ?, phone = ?, outcome = ?, search = ?, record = ? WHERE id = ?',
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

  /** A job whose process has died will never end by itself. */
  #closeInterrupted(): void {
    const open = (): JobRecord[] => this.#unended().filter(({ id }) => !this.#locks.isHeld(`job ${id}`));
    if (open().length === 0) return;
    const error = new SlipwayError('interrupted', 'The station stopped before this job ended.').toJSON();
    this.#database.transaction(() => {
      for (const record of open()) this.#write({ ...record, outcome: 'failed', error });
    });
    this.changed.emit();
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
