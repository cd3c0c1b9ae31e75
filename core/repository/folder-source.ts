import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { collect } from '../async/collect.ts';
import { causeOf, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import { MiB } from '../limits.ts';
import type { Database } from '../store/database.ts';
import { readRegular } from '../store/regular-file.ts';
import { msg } from '../text/message.ts';
import { Documents } from './documents.ts';
import {
  type DocumentRequest,
  MissingFile,
  type PayloadFile,
  segmentsOf,
  type Source,
  tooLong,
} from './source.ts';

export class FolderSource implements Source {
  readonly address: string;
  readonly #documents: Documents;

  constructor(folder: string, database: Database) {
    this.address = resolve(folder);
    this.#documents = new Documents(database, this.address);
  }

  async document(path: string, { limit }: DocumentRequest): Promise<Buffer | undefined> {
    const body = await this.#read(path, limit);
    // The folder may be on a stick, and its images are to work offline once that has been pulled.
    if (body) this.#documents.keep(path, { body });
    return body;
  }

  async *payload(file: PayloadFile, offset: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    try {
      const path = this.#locate(file.path);
      const { size } = await stat(path);
      if (size > file.size) throw tooLong(file);
      file.onSize?.(size);
      yield* readRegular(path, { start: offset, highWaterMark: MiB, signal });
    } catch (error) {
      signal.throwIfAborted();
      throw isAbsent(error) ? new MissingFile(this, file.path) : this.#unreadable(error, file.path);
    }
  }

  lacks({ path }: PayloadFile): Promise<boolean> {
    return stat(this.#locate(path)).then(() => false, isAbsent);
  }

  async close(): Promise<void> {}

  async #read(path: string, limit: number): Promise<Buffer | undefined> {
    try {
      return await collect(readRegular(this.#locate(path)), limit, path);
    } catch (error) {
      if (!isAbsent(error)) throw this.#unreadable(error, path);
      if (existsSync(this.address)) return undefined;
      throw new SlipwayError('network', msg('There is no folder {address}.', { address: this.address }), {
        remedy: remedyFor('network', 'noFolder'),
      });
    }
  }

  #locate(path: string): string {
    return join(this.address, ...segmentsOf(path));
  }

  #unreadable(cause: unknown, path: string): SlipwayError {
    if (cause instanceof SlipwayError) return cause;
    const remedy = remedyFor('network', 'unreadableFolder');
    return new SlipwayError(
      'network',
      msg('{path} in {address} cannot be read: {cause}.', {
        path,
        address: this.address,
        cause: causeOf(cause),
      }),
      {
        cause,
        remedy,
      },
    );
  }
}

function isAbsent(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes(systemCode(error));
}
