import * as z from 'zod';
import { pathSchema } from '../../core/order/schemas.ts';
import type { Database } from '../../core/store/database.ts';
import { Records } from '../../core/store/records.ts';

const downloadedSchema = z.object({
  choice: pathSchema,
  target: z.int(),
  /** The channel and build that the phone had. */
  from: z.string(),
  /** The checksums of the path that was offered. Where the server lacked some, `files` are another path's. */
  offered: z.string(),
  files: z.array(z.object({ checksum: z.string(), size: z.int() })),
});

const notedSchema = z.object({
  lastCheck: z.string().optional(),
  failures: z.int().optional(),
  /** From a failure until the next check. */
  failed: z.boolean().optional(),
  downloaded: downloadedSchema.optional(),
});

/** An update that is ready for ApplyUpdate. */
export type Downloaded = z.infer<typeof downloadedSchema>;
type Noted = z.infer<typeof notedSchema>;

/** What the service keeps of one phone, because it exits when idle and is started anew. */
export class Notes {
  readonly #records: Records<Noted>;
  readonly #name: string;
  /** What could not be stored still holds for as long as this process runs. */
  #unsaved: Noted = {};

  /** Earlier releases kept one record for all phones with a `sharedSerial`. The first of those to be seen takes it over. */
  constructor(database: Database, key: string, sharedSerial?: string) {
    this.#records = new Records(database, 'bus phone', notedSchema);
    this.#name = key;
    if (sharedSerial === undefined || sharedSerial === key || this.#records.get(key)) return;
    const earlier = this.#records.get(sharedSerial);
    if (earlier && this.#records.delete(sharedSerial)) this.change(earlier);
  }

  get now(): Noted {
    return { ...this.#records.get(this.#name), ...this.#unsaved };
  }

  change(change: Noted): void {
    this.#unsaved = { ...this.#unsaved, ...change };
    try {
      this.#records.set(this.#name, this.now);
      this.#unsaved = {};
    } catch {
      // A full disk is among the failures that are counted here, and must still be signalled.
    }
  }
}
