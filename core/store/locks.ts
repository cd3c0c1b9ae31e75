import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Database } from './database.ts';
import { tryLockFile } from './file-lock.ts';

/** File managers leave files of their own in any folder. */
const OWNER = /^[0-9a-f-]{36}$/;

/**
 * Named locks among the processes that share a home. Each is a row that names its owner, and counts
 * only while that owner holds the lock on its own file, so none outlives its process.
 */
export class Locks {
  readonly #database: Database;
  readonly #folder: string;
  readonly #owner = randomUUID();
  readonly #holds = new Map<string, number>();
  #life: Disposable | undefined;

  constructor(database: Database, dataFolder: string) {
    this.#database = database;
    this.#folder = join(dataFolder, 'locks');
  }

  /** Gives undefined where anyone, in this process or another, holds the name. */
  tryLock(name: string): Disposable | undefined {
    return this.#database.transaction(() => (this.isHeld(name) ? undefined : this.share(name)));
  }

  /** Holds a name together with any others who do. */
  share(name: string): Disposable {
    const holds = this.#holds.get(name) ?? 0;
    if (holds === 0) {
      this.#database.transaction(() => {
        this.#life ??= this.#beginLife();
        this.#database.run('INSERT OR IGNORE INTO locks VALUES (?, ?)', name, this.#owner);
      });
    }
    this.#holds.set(name, holds + 1);
    const hold = new DisposableStack();
    hold.defer(() => this.#release(name));
    return hold;
  }

  isHeld(name: string): boolean {
    if (this.#holds.has(name)) return true;
    const others = this.#database.all(
      'SELECT owner FROM locks WHERE name = ? AND owner <> ?',
      name,
      this.#owner,
    );
    return (
      others.length > 0 &&
      this.#database.transaction(() => others.some(({ owner }) => this.#lives(String(owner))))
    );
  }

  close(): void {
    this.#life?.[Symbol.dispose]();
    rmSync(join(this.#folder, this.#owner), { force: true });
  }

  #release(name: string): void {
    const left = (this.#holds.get(name) ?? 1) - 1;
    if (left > 0) return void this.#holds.set(name, left);
    this.#holds.delete(name);
    try {
      this.#database.run('DELETE FROM locks WHERE name = ? AND owner = ?', name, this.#owner);
    } catch {
      // On a full disk the row stays. This process ignores it, and it is void once the process ends.
    }
  }

  #beginLife(): Disposable | undefined {
    mkdirSync(this.#folder, { recursive: true });
    for (const name of readdirSync(this.#folder)) if (OWNER.test(name)) this.#lives(name);
    return tryLockFile(join(this.#folder, this.#owner));
  }

  /** Clears up after an owner that has died. Runs in a transaction, so that two probes never meet. */
  #lives(owner: string): boolean {
    const path = join(this.#folder, owner);
    mkdirSync(this.#folder, { recursive: true });
    const probe = tryLockFile(path);
    if (!probe) return true;
    probe[Symbol.dispose]();
    rmSync(path, { force: true });
    this.#database.run('DELETE FROM locks WHERE owner = ?', owner);
    return false;
  }
}
