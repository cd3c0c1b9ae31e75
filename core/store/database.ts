import { chmodSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync, type SQLInputValue, type SQLOutputValue, type StatementSync } from 'node:sqlite';
import { causeOf, remedyFor, SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import { whyNotWritable } from './disk.ts';
import { MIGRATIONS } from './migrations.ts';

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
    makePrivate(this.#path);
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
        throw new SlipwayError('host-storage', msg('{path} is damaged.', { path: this.#path }), {
          cause,
          remedy,
        });
      }
      if (!hasResult(cause, 'cannotOpen', 'readOnly', 'inputOutput')) throw cause;
      // Where the files beside its own cannot grow, SQLite says only "disk I/O error".
      const unwritable = whyNotWritable(dirname(this.#path));
      if (unwritable?.code === 'host-disk-full') throw unwritable;
      throw new SlipwayError(
        'host-storage',
        msg('{path} cannot be used: {cause}.', { path: this.#path, cause: causeOf(cause) }),
        { cause },
      );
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
      throw new SlipwayError(
        'host-storage',
        msg('{path} was written by a newer Slipway.', { path: this.#path }),
        { remedy },
      );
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

/**
 * The database holds passwords, and its folder may have been made by hand. SQLite gives the files that it adds beside it
 * the same mode. A file that exists is not opened here, since closing it would drop this process's locks on it.
 */
function makePrivate(path: string): void {
  for (const file of [path, `${path}-wal`, `${path}-shm`]) {
    try {
      const mode = statSync(file, { throwIfNoEntry: false })?.mode;
      if (mode === undefined && file === path) writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
      if (mode !== undefined && mode & 0o077) chmodSync(file, mode & 0o700);
    } catch {
      // Another process made it first, or the disk has no modes. SQLite reports a file that cannot be used.
    }
  }
}

export function isBusy(error: unknown): boolean {
  return hasResult(error, 'busy');
}

function hasResult(error: unknown, ...names: (keyof typeof RESULTS)[]): boolean {
  const result = error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : 0;
  return names.some((name) => RESULTS[name] === result);
}
