import * as z from 'zod';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';

/** `refused` is the answer of a job that may not stop waiting, since it can still see its phone. */
const requestSchema = z.enum(['pause', 'resume', 'cancel', 'retry', 'stop-waiting', 'refused']);
export type Request = z.infer<typeof requestSchema>;

/** A job by its id, or a download by its checksum. */
export type Addressee = `job ${number}` | `download ${string}`;

/** Notes left for whichever process runs a job, a download or a line, so that another can control it. */
export class Requests {
  readonly #records: Records<Request>;

  constructor(database: Database) {
    this.#records = new Records(database, 'request', requestSchema);
  }

  leave(to: Addressee, request: Request): void {
    this.#records.set(to, request);
  }

  peek(to: Addressee): Request | undefined {
    return this.#records.get(to);
  }

  take(to: Addressee): Request | undefined {
    const request = this.#records.get(to);
    return request && this.#records.delete(to) ? request : undefined;
  }
}
