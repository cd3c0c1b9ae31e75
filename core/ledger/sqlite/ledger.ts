import type { ChangeLog } from '../../store/change-log.ts';
import type { Database } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import type { Ledger } from '../ledger.ts';
import { SqliteBatches } from './batches.ts';
import { SqliteChanges } from './changes.ts';
import { SqliteHistory } from './history.ts';

export interface OwnLedger {
  readonly history: SqliteHistory;
  readonly batches: SqliteBatches;
  readonly changes: SqliteChanges;
}

/** What a station did itself. */
export function ownLedger(
  database: Database,
  locks: Locks,
  changeLog: ChangeLog,
  isShared: boolean,
): OwnLedger {
  return {
    history: new SqliteHistory(database, locks, isShared),
    batches: new SqliteBatches(database, changeLog),
    changes: new SqliteChanges(database),
  };
}

/** The ledger of a station that shares none. */
export function sqliteLedger(database: Database, locks: Locks, changeLog: ChangeLog): Ledger {
  const own = ownLedger(database, locks, changeLog, false);
  return { ...own, own, close: () => Promise.resolve() };
}
