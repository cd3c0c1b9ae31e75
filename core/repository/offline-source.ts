import type { Database } from '../store/database.ts';
import type { ImageFile } from './image-index.ts';
import { MissingFile, type PayloadFile, type Source, urlOf } from './source.ts';

/** A server as this computer last saw it. It has no payload to give: one that is in the cache is never asked for. */
export class OfflineSource implements Source {
  readonly isOffline = true;
  readonly address: string;
  readonly #database: Database;
  readonly #isCached: (file: ImageFile) => boolean;

  constructor(address: string, database: Database, isCached: (file: ImageFile) => boolean = () => false) {
    this.address = address;
    this.#database = database;
    this.#isCached = isCached;
  }

  document(path: string): Promise<Buffer | undefined> {
    const row = this.#database.get(
      'SELECT body FROM documents WHERE url = ?',
      urlOf(this.address, path).href,
    );
    return Promise.resolve(row && Buffer.from(row.body as Uint8Array));
  }

  payload({ path }: PayloadFile): AsyncIterable<Buffer> {
    return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new MissingFile(this, path)) }) };
  }

  lacks(file: ImageFile): Promise<boolean> {
    return Promise.resolve(!this.#isCached(file));
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
