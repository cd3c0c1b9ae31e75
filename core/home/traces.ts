import { gunzipSync, gzipSync } from 'node:zlib';
import type { TraceEntry } from '../phone/trace.ts';
import type { Database } from '../store/database.ts';

const MAX_TRACES = 200;

/** What the station's last jobs sent to their phones, and what those answered. */
export class Traces {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** `job` is the record's `key`. */
  save(job: string, entries: readonly TraceEntry[]): void {
    if (entries.length === 0) return;
    const id = this.#database.run(
      'INSERT INTO traces (job, trace) VALUES (?, ?)',
      job,
      gzipSync(JSON.stringify(entries)),
    );
    this.#database.run('DELETE FROM traces WHERE id <= ?', id - MAX_TRACES);
  }

  get(job: string): TraceEntry[] {
    const trace = this.#database.get('SELECT trace FROM traces WHERE job = ?', job)?.trace;
    return trace instanceof Uint8Array ? (JSON.parse(String(gunzipSync(trace))) as TraceEntry[]) : [];
  }
}
