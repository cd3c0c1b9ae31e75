import { createReadStream, existsSync, mkdirSync, rmSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import type { Chunks } from '../archive/xz.ts';
import { sleep } from '../async/wait.ts';
import { writeAtomically } from '../store/atomic-write.ts';
import { tryLockFile } from '../store/file-lock.ts';
import { readRegular } from '../store/regular-file.ts';
import { awaitReplaceable, removeUnlessHeld, replaceFile } from '../store/replace-file.ts';
import { parseJson } from '../text/json.ts';
import { fileIn } from './tree.ts';

const journalSchema = z.object({
  moves: z.array(z.tuple([z.string(), z.string()])),
  removals: z.array(z.string()),
});

const STAGING = '.staging';
const JOURNAL = 'journal.json';

export async function waitForLock(folder: string, signal: AbortSignal): Promise<Disposable> {
  for (;;) {
    const lock = tryLockFile(join(folder, '.lock'));
    if (lock) return lock;
    await sleep(50, signal);
  }
}

/** Whether a writer died in mid-commit, and left its journal for the next one to finish. */
export function hasUnfinishedCommit(folder: string): boolean {
  return existsSync(join(folder, STAGING, JOURNAL));
}

/** Finishes the commit of a writer that died, as any other change would. It needs no key. */
export async function repair(folder: string, signal: AbortSignal): Promise<boolean> {
  if (!hasUnfinishedCommit(folder)) return false;
  await using files = await Transaction.begin(folder, signal);
  await files.commit();
  return true;
}

/**
 * The one writer of a tree. Files are staged out of sight, listed in a journal, then renamed into place in
 * the order they were put. After a crash the next writer finishes a journal, or discards what has none.
 */
export class Transaction implements AsyncDisposable {
  readonly #folder: string;
  readonly #staging: string;
  readonly #lock: Disposable;
  readonly #signal: AbortSignal;
  /** From a server path to its draft. */
  readonly #moves = new Map<string, string>();
  readonly #removals = new Set<string>();
  #drafts = 0;

  private constructor(folder: string, lock: Disposable, signal: AbortSignal) {
    this.#folder = folder;
    this.#staging = join(folder, STAGING);
    this.#lock = lock;
    this.#signal = signal;
  }

  static async begin(folder: string, signal: AbortSignal): Promise<Transaction> {
    await mkdir(folder, { recursive: true });
    const lock = await waitForLock(folder, signal);
    try {
      const transaction = new Transaction(folder, lock, signal);
      await transaction.#finish();
      return transaction;
    } catch (error) {
      lock[Symbol.dispose]();
      throw error;
    }
  }

  /** The file that holds a server path's contents as this transaction sees them. */
  locate(path: string): string {
    const draft = this.#moves.get(path);
    return draft === undefined ? fileIn(this.#folder, path) : join(this.#staging, draft);
  }

  has(path: string): boolean {
    return existsSync(this.locate(path));
  }

  /** The server paths in a folder, staged ones included. */
  async list(folder: string): Promise<string[]> {
    const names = this.has(folder) ? await readdir(this.locate(folder)) : [];
    const staged = [...this.#moves.keys()].filter((path) => path.startsWith(`${folder}/`));
    return [...names.map((name) => `${folder}/${name}`), ...staged];
  }

  async read(path: string): Promise<Buffer> {
    return buffer(readRegular(this.locate(path)));
  }

  /** Stages contents whose place is not yet known. A draft that is never placed is discarded. */
  async draft(data: string | Uint8Array | Chunks): Promise<string> {
    const draft = String(this.#drafts++);
    await mkdir(this.#staging, { recursive: true });
    await writeFile(join(this.#staging, draft), data, { flush: true, signal: this.#signal });
    return draft;
  }

  /** Takes in all of `data` before it gives any of it back. */
  async spool(data: Chunks): Promise<Chunks> {
    return createReadStream(join(this.#staging, await this.draft(data)));
  }

  place(draft: string, path: string): void {
    fileIn(this.#folder, path);
    this.#moves.set(path, draft);
  }

  async put(path: string, data: string | Uint8Array | Chunks): Promise<void> {
    this.place(await this.draft(data), path);
  }

  /** Like `put`, for a file that is already on the tree's drive. It is moved, not copied. */
  async adopt(file: string, path: string): Promise<void> {
    const draft = await this.draft('');
    await replaceFile(file, join(this.#staging, draft));
    this.place(draft, path);
  }

  /** Takes effect after every file has been put. */
  remove(path: string): void {
    this.#removals.add(path);
  }

  async commit(): Promise<void> {
    this.#signal.throwIfAborted();
    // A folder that cannot be made must fail now, while there is no journal to be stuck on.
    for (const path of this.#moves.keys())
      mkdirSync(dirname(fileIn(this.#folder, path)), { recursive: true });
    // So must a file that another program holds.
    await awaitReplaceable(
      [...this.#moves.keys(), ...this.#removals].map((path) => fileIn(this.#folder, path)),
    );
    const journal = { moves: [...this.#moves], removals: [...this.#removals] };
    await writeAtomically(join(this.#staging, JOURNAL), JSON.stringify(journal));
    await this.#finish();
    this.#moves.clear();
    this.#removals.clear();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.try(() => {
      using _lock = this.#lock;
      if (!hasUnfinishedCommit(this.#folder)) removeUnlessHeld(this.#staging);
    });
  }

  async #finish(): Promise<void> {
    if (hasUnfinishedCommit(this.#folder)) {
      const file = join(this.#staging, JOURNAL);
      const { moves, removals } = parseJson(await readFile(file), journalSchema, file, 'host-storage');
      // With no pause between them, a document and its signature disagree for microseconds at most.
      for (const [path, draft] of moves) {
        const source = fileIn(this.#staging, draft);
        const waiting = existsSync(source) && replaceFile(source, fileIn(this.#folder, path));
        if (waiting) await waiting;
      }
      for (const path of removals) rmSync(fileIn(this.#folder, path), { force: true });
      rmSync(file);
    }
    removeUnlessHeld(this.#staging);
  }
}
