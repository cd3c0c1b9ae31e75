import * as z from 'zod';
import { expectationSchema } from '../ota/expectation.ts';
import { type Server, serverSchema } from '../repository/server.ts';
import { Database } from '../store/database.ts';
import { findHome, type Home } from '../store/home.ts';
import { Locks } from '../store/locks.ts';
import { Records } from '../store/records.ts';
import { Batches } from '../ledger/batches.ts';
import { History } from '../ledger/history.ts';
import { type Hook, hookSchema } from '../job/hooks.ts';
import { Requests } from '../ledger/requests.ts';
import { Settings } from '../config/settings.ts';

const memorySchema = z.object({
  channel: z.string().optional(),
  device: z.string().optional(),
  /** A command file was committed, and nobody has seen what came of it. */
  expected: expectationSchema.optional(),
  /** The system may be half written, and only a full image is sure to mend it. */
  suspect: z.boolean().optional(),
});

/** What the station remembers of a phone between jobs. */
export type Memory = z.infer<typeof memorySchema>;

const label = z.string().trim().min(1).max(100);

/** All that a home keeps. It needs no phone and no server. */
export class Stores implements Disposable {
  readonly home: Home;
  readonly database: Database;
  readonly locks: Locks;
  readonly settings: Settings;
  readonly history: History;
  readonly batches: Batches;
  readonly requests: Requests;
  /** Servers, by name. */
  readonly profiles: Records<Server>;
  /** The server's name for a model, by the name that its phones give. */
  readonly overrides: Records<string>;
  /** Names of USB ports, by port path. */
  readonly slots: Records<string>;
  /** By `HookEvent`. */
  readonly hooks: Records<Hook>;
  /** By serial. */
  readonly memory: Records<Memory>;

  constructor(folder?: string) {
    this.home = findHome(folder);
    const database = (this.database = new Database(this.home.data));
    this.locks = new Locks(database, this.home.data);
    this.settings = new Settings(database);
    this.history = new History(database, this.locks);
    this.batches = new Batches(database);
    this.requests = new Requests(database);
    this.profiles = new Records(database, 'profile', serverSchema);
    this.overrides = new Records(database, 'override', label);
    this.slots = new Records(database, 'slot', label);
    this.hooks = new Records(database, 'hook', hookSchema);
    this.memory = new Records(database, 'phone', memorySchema);
  }

  remember(serial: string, change: Memory): void {
    this.memory.set(serial, { ...this.memory.get(serial), ...change });
  }

  [Symbol.dispose](): void {
    this.locks.close();
    this.database.close();
  }
}
