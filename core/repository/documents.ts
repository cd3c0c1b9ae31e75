import { pathToFileURL } from 'node:url';
import type { Database } from '../store/database.ts';
import { isUrl, urlOf } from './source.ts';

export interface StoredDocument {
  readonly body: Buffer;
  readonly etag?: string;
}

/** This computer's copies of a tree's small files, for conditional requests and for work offline. */
export class Documents {
  readonly #database: Database;
  readonly #base: string;

  /** `address` is a server's or a folder's. */
  constructor(database: Database, address: string) {
    this.#database = database;
    this.#base = isUrl(address) ? address : pathToFileURL(address).href;
  }

  get(path: string): StoredDocument | undefined {
    const row = this.#database.get('SELECT etag, body FROM documents WHERE url = ?', this.#keyOf(path));
    return row && { etag: String(row.etag), body: Buffer.from(row.body as Uint8Array) };
  }

  keep(path: string, { body, etag = '' }: StoredDocument): void {
    const known = this.get(path);
    if (known?.etag === etag && known.body.equals(body)) return;
    this.#database.run('INSERT OR REPLACE INTO documents VALUES (?, ?, ?)', this.#keyOf(path), etag, body);
  }

  #keyOf(path: string): string {
    return urlOf(this.#base, path).href;
  }
}
