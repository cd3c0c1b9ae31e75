import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import { Emitter } from '../async/emitter.ts';
import { verbatim, withTerminalText } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import type { Database } from './database.ts';

/** It runs in the transaction of a write that changed the value. */
export type OnChange<T> = (name: string, before: T | undefined, after: T | undefined) => void;

/** A small, named collection of JSON values in the database, checked as they are written. */
export class Records<T> {
  /** The name that this process set or deleted. */
  readonly changed = new Emitter<string>();
  readonly #database: Database;
  readonly #kind: string;
  readonly #schema: z.ZodType<T>;
  readonly #onChange: OnChange<T> | undefined;

  constructor(database: Database, kind: string, schema: z.ZodType<T>, onChange?: OnChange<T>) {
    this.#onChange = onChange;
    this.#database = database;
    this.#kind = kind;
    this.#schema = schema;
  }

  get(name: string): T | undefined {
    const row = this.#database.get('SELECT value FROM records WHERE kind = ? AND name = ?', this.#kind, name);
    return row && (JSON.parse(String(row.value)) as T);
  }

  all(): Map<string, T> {
    const rows = this.#database.all(
      'SELECT name, value FROM records WHERE kind = ? ORDER BY name',
      this.#kind,
    );
    return new Map(rows.map(({ name, value }) => [String(name), JSON.parse(String(value)) as T]));
  }

  set(name: string, value: T): void {
    const json = JSON.stringify(
      validate(value, this.#schema, withTerminalText(verbatim(name), `The ${this.#kind} ${name}`)),
    );
    this.#write(name, () =>
      this.#database.run('INSERT OR REPLACE INTO records VALUES (?, ?, ?)', this.#kind, name, json),
    );
    this.changed.emit(name);
  }

  /** Whether there was such a record. */
  delete(name: string): boolean {
    const row = this.#write(name, () =>
      this.#database.get('DELETE FROM records WHERE kind = ? AND name = ? RETURNING name', this.#kind, name),
    );
    if (row) this.changed.emit(name);
    return row !== undefined;
  }

  #write<R>(name: string, write: () => R): R {
    const onChange = this.#onChange;
    if (!onChange) return write();
    return this.#database.durably(() => {
      const before = this.get(name);
      const result = write();
      const after = this.get(name);
      if (!isDeepStrictEqual(before, after)) onChange(name, before, after);
      return result;
    });
  }
}
