import { onTestFinished } from 'vitest';
import { Database } from '../../core/store/database.ts';
import { Locks } from '../../core/store/locks.ts';
import { scratch } from './scratch.ts';

/** A database and its locks, closed when the test ends. */
export function openStore(folder = scratch()) {
  const database = new Database(folder);
  const locks = new Locks(database, folder);
  onTestFinished(() => {
    locks.close();
    database.close();
  });
  return { folder, database, locks };
}
