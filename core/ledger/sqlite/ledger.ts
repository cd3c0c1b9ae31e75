import type { Database } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import type { Ledger } from '../ledger.ts';
import { SqliteBatches } from './batches.ts';
import { SqliteHistory } from './history.ts';

/** The ledger of a station that shares none. */
export function sqliteLedger(database: Database, locks: Locks): Ledger {
  const own = { history: new SqliteHistory(database, locks), batches: new SqliteBatches(database) };
  return { ...own, own, close: () => Promise.resolve() };
}
