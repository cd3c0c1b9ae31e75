import { randomUUID } from 'node:crypto';
import { Emitter } from '../async/emitter.ts';
import type { Database } from './database.ts';

/** What a person changed. It holds no secret. */
export interface ChangeFacts {
  readonly subject:
    'setting' | 'hook' | 'server' | 'override' | 'slot' | 'saved-order' | 'batch' | 'job' | 'field';
  /** The setting's key, the hook's event, the batch's id, or the serial of a job's phone. */
  readonly name: string;
  readonly action: 'set' | 'removed' | 'began' | 'ended' | 'confirmed';
  readonly before?: string;
  readonly after?: string;
}

export interface Change extends ChangeFacts {
  /** Names the change across stations. */
  readonly key: string;
  readonly at: string;
  /** The name that was set as the operator. It is no login: anybody at the station can set any name. */
  readonly by: string | null;
  readonly station: string;
}

type Author = Pick<Change, 'by' | 'station'>;

/** Who changed what at this station. Nothing is ever taken out of it. */
export class ChangeLog {
  /** This process recorded a change. */
  readonly changed = new Emitter();
  readonly #database: Database;
  readonly #author: () => Author;

  constructor(database: Database, author: () => Author) {
    this.#database = database;
    this.#author = author;
  }

  /** `by` is for a change that comes with a name of its own. */
  record(facts: ChangeFacts & { readonly by?: string }): void {
    const change: Change = { key: randomUUID(), at: new Date().toJSON(), ...this.#author(), ...facts };
    this.#database.durably(() =>
      this.#database.run('INSERT INTO changes (at, record) VALUES (?, ?)', change.at, JSON.stringify(change)),
    );
    this.changed.emit();
  }

  /** For `Records`: it records each change of a value. `describe` gives the value as anybody may see it. */
  of<T>(
    subject: ChangeFacts['subject'],
    describe: (value: T, name: string) => string,
  ): (name: string, before: T | undefined, after: T | undefined) => void {
    return (name, before, after) =>
      this.record({
        subject,
        name,
        action: after === undefined ? 'removed' : 'set',
        before: before === undefined ? undefined : describe(before, name),
        after: after === undefined ? undefined : describe(after, name),
      });
  }
}
