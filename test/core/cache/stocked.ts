import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { Cache } from '../../../core/cache/cache.ts';
import { writeFiles } from '../../support/files.ts';
import { openStore } from '../../support/store.ts';
import { noise } from '../../support/tree/tarball.ts';
import { sha256 } from '../../support/tree/tree.ts';
import { served } from '../repository/served.ts';

export const SIZE = 1_000_000;

export function openCache(home?: string) {
  const { folder, database, locks } = openStore(home);
  const limits = { bytes: 0, bytesPerSecond: 0 };
  const cache = new Cache(join(folder, 'cache'), database, locks, {
    bytes: () => limits.bytes,
    bytesPerSecond: () => limits.bytesPerSecond,
  });
  onTestFinished(() => cache.close());
  return { cache, limits, home: folder };
}

/** An empty cache, and a server that `offer` puts files on. */
export async function stocked() {
  const { folder, server, open } = await served();
  const source = open();
  function offer(name, size = SIZE) {
    const data = noise(size, name);
    writeFiles(folder, { [name]: data });
    return {
      name,
      size,
      data,
      checksum: sha256(data),
      open: (offset, signal) => source.payload({ path: name, size }, offset, signal),
    };
  }
  /** Holds the first download at `bytes`, until the result is called. */
  function holdAt(bytes) {
    const { promise, resolve } = Promise.withResolvers();
    server.fault = ({ attempt }) => attempt === 1 && { silentAfter: bytes, resume: promise };
    return resolve;
  }
  return { ...openCache(), server, offer, holdAt };
}

/** The SHA-256 of all that a reader is given. */
export const readAll = ({ download }, signal = never()) => buffer(download.read(signal)).then(sha256);

export const reaches = ({ download }, bytes) =>
  download.changed.until(() => download.view?.done >= bytes, never());

export async function fetchInto(cache, file) {
  using _pin = cache.pin([file]);
  using lease = cache.lease(file);
  return await readAll(lease);
}
