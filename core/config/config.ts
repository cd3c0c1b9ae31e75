import { hostname } from 'node:os';
import * as z from 'zod';
import { type Server, serverSchema } from '../repository/server.ts';
import { ChangeLog } from '../store/change-log.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { type Hook, hookSchema } from './hooks.ts';
import { describeHook, describeSavedOrder, describeServer } from './for-the-record.ts';
import { ModelNames } from './model-names.ts';
import { type SavedOrder, savedOrderSchema } from './saved-orders.ts';
import { Settings } from './settings.ts';

const label = z.string().trim().min(1).max(100);

/** All that a person has set on a station. */
export class Config {
  readonly database: Database;
  /** Each change to what follows is recorded here. */
  readonly changes: ChangeLog;
  readonly settings: Settings;
  /** Servers, by name. */
  readonly profiles: Records<Server>;
  /** The server's name for a model, by the name that its phones give. */
  readonly overrides: Records<string>;
  /** Names of USB ports, by port path. */
  readonly slots: Records<string>;
  /** By `HookEvent`. */
  readonly hooks: Records<Hook>;
  /** By the name that a person gave. */
  readonly savedOrders: Records<SavedOrder>;
  readonly modelNames: ModelNames;

  constructor(database: Database) {
    this.database = database;
    const changes = new ChangeLog(database, () => ({
      by: this.settings.value('operator') || null,
      station: this.stationName,
    }));
    this.changes = changes;
    this.settings = new Settings(database, changes);
    this.profiles = new Records(database, 'profile', serverSchema, changes.of('server', describeServer));
    this.overrides = new Records(database, 'override', label, changes.of<string>('override', String));
    this.slots = new Records(database, 'slot', label, changes.of<string>('slot', String));
    this.hooks = new Records(database, 'hook', hookSchema, changes.of('hook', describeHook));
    this.savedOrders = new Records(
      database,
      'saved order',
      savedOrderSchema,
      changes.of('saved-order', describeSavedOrder),
    );
    this.modelNames = new ModelNames(database);
  }

  get stationName(): string {
    return this.settings.value('station_name') || hostname();
  }
}
