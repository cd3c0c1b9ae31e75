import { DatabaseSync } from 'node:sqlite';
import { isBusy } from './database.ts';

/**
 * Takes the operating system's lock on a file, or gives undefined where it is held. The lock dies with
 * the process. Node has no flock, but SQLite has one for every platform.
 */
export function tryLockFile(path: string): Disposable | undefined {
  const file = new DatabaseSync(path);
  try {
    file.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    return file;
  } catch (error) {
    file.close();
    if (isBusy(error)) return undefined;
    throw error;
  }
}
