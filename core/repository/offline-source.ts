import type { Database } from '../store/database.ts';
import { Documents } from './documents.ts';
import type { ImageFile } from './image-index.ts';
import { MissingFile, type PayloadFile, type Source } from './source.ts';

/** A server or a folder as this computer last saw it. It has no payload to give: one that is in the cache is never asked for. */
export class OfflineSource implements Source {
  readonly isOffline = true;
  readonly address: string;
  readonly #documents: Documents;
  readonly #isCached: (file: ImageFile) => boolean;

  constructor(address: string, database: Database, isCached: (file: ImageFile) => boolean = () => false) {
    this.address = address;
    this.#documents = new Documents(database, address);
    this.#isCached = isCached;
  }

  document(path: string): Promise<Buffer | undefined> {
    return Promise.try(() => this.#documents.get(path)?.body);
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
