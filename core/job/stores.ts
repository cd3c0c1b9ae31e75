import { Config } from '../config/config.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { PhoneRecords } from '../ledger/phone-records.ts';
import { SqliteBatches } from '../ledger/sqlite/batches.ts';
import { SqliteHistory } from '../ledger/sqlite/history.ts';
import { Database } from '../store/database.ts';
import { findHome, type Home } from '../store/home.ts';
import { Locks } from '../store/locks.ts';
import { Requests } from './requests.ts';
import { Traces } from './traces.ts';

/** All that a home keeps. It needs no phone and no server. */
export class Stores extends Config implements Disposable {
  readonly home: Home;
  readonly locks: Locks;
  readonly ledger: Ledger;
  readonly phoneRecords: PhoneRecords;
  readonly requests: Requests;
  readonly traces: Traces;

  constructor(folder?: string) {
    const home = findHome(folder);
    const database = new Database(home.data);
    super(database);
    this.home = home;
    this.locks = new Locks(database, home.data);
    this.ledger = { history: new SqliteHistory(database, this.locks), batches: new SqliteBatches(database) };
    this.phoneRecords = new PhoneRecords(database);
    this.requests = new Requests(database);
    this.traces = new Traces(database);
  }

  [Symbol.dispose](): void {
    this.locks.close();
    this.database.close();
  }
}
