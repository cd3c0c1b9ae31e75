import { join } from 'node:path';
import { Backups } from '../backup/backups.ts';
import { Config } from '../config/config.ts';
import { SlipwayError } from '../errors.ts';
import { LEDGER_TIMINGS } from '../ledger/floor.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { PhoneRecords } from '../ledger/phone-records.ts';
import { SharedLedger } from '../ledger/shared/ledger.ts';
import { sqliteLedger } from '../ledger/sqlite/ledger.ts';
import { Database } from '../store/database.ts';
import { findHome, type Home } from '../store/home.ts';
import { Locks } from '../store/locks.ts';
import { msg } from '../text/message.ts';
import { Requests } from './requests.ts';
import { Traces } from './traces.ts';

const PRUNE_EVERY_MS = 3_600_000;

/** All that a home keeps. It needs no phone and no server. */
export class Stores extends Config implements AsyncDisposable {
  readonly home: Home;
  readonly locks: Locks;
  readonly ledger: Ledger;
  readonly phoneRecords: PhoneRecords;
  readonly requests: Requests;
  readonly traces: Traces;
  readonly backups: Backups;
  #prunedAt = 0;

  /** `ledger` is the address of a shared ledger. Default: the setting of that name. */
  constructor(folder?: string, ledger?: string, timings = LEDGER_TIMINGS) {
    const home = findHome(folder);
    const database = new Database(home.data);
    super(database);
    this.home = home;
    this.locks = new Locks(database, home.data);
    this.phoneRecords = new PhoneRecords(database, this.locks);
    const { locks, phoneRecords } = this;
    const address = ledger ?? this.settings.value('ledger');
    const station = (): string => this.stationName;
    this.ledger = address
      ? new SharedLedger({
          address,
          timings,
          database,
          locks,
          changeLog: this.changes,
          phoneRecords,
          station,
        })
      : sqliteLedger(database, locks, this.changes);
    this.requests = new Requests(database);
    this.traces = new Traces(database);
    const backupFolder = (): string => this.settings.value('backup_folder') || join(home.data, 'backups');
    this.backups = new Backups(database, locks, backupFolder);
  }

  /** For a value from a person. It also asks a shared ledger whether a station's name is free. */
  async changeSetting(key: string, value: string): Promise<void> {
    const isNewName = key === 'station_name' && value !== this.stationName;
    if (isNewName && (await this.ledger.floor?.isNameTaken(value))) {
      throw new SlipwayError('usage', msg('Another station has the name {name}.', { name: value }), {
        remedy: msg('Choose another name.'),
      });
    }
    this.settings.set(key, value);
  }

  /** Applies `keep_logs_days`, at most once an hour. */
  async pruneLogs(): Promise<void> {
    const days = this.settings.value('keep_logs_days');
    if (days === 0 || Date.now() - this.#prunedAt < PRUNE_EVERY_MS) return;
    this.#prunedAt = Date.now();
    await this.ledger.history.pruneLogs(days);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.ledger.close();
    this.locks.close();
    this.database.close();
  }
}
