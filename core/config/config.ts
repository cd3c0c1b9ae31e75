import { hostname } from 'node:os';
import * as z from 'zod';
import { type Server, serverSchema } from '../repository/server.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { type Hook, hookSchema } from './hooks.ts';
import { ModelNames } from './model-names.ts';
import { type SavedOrder, savedOrderSchema } from './saved-orders.ts';
import { Settings } from './settings.ts';

const label = z.string().trim().min(1).max(100);

/** All that a person has set on a station. */
export class Config {
  readonly database: Database;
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
    this.settings = new Settings(database);
    this.profiles = new Records(database, 'profile', serverSchema);
    this.overrides = new Records(database, 'override', label);
    this.slots = new Records(database, 'slot', label);
    this.hooks = new Records(database, 'hook', hookSchema);
    this.savedOrders = new Records(database, 'saved order', savedOrderSchema);
    this.modelNames = new ModelNames(database);
  }

  get stationName(): string {
    return this.settings.value('station_name') || hostname();
  }
}
