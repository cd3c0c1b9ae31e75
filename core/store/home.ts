import { join, resolve } from 'node:path';
import envPaths from 'env-paths';

/** Where a station keeps its state. */
export interface Home {
  /** What cannot be fetched again: the database and private keys. */
  readonly data: string;
  /** Downloaded images. */
  readonly cache: string;
}

export function findHome(folder?: string): Home {
  if (folder) return { data: resolve(folder), cache: join(resolve(folder), 'cache') };
  const { data, cache } = envPaths('slipway', { suffix: '' });
  return { data, cache };
}
