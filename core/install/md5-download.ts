import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Services } from '../job/context.ts';
import { Records } from '../store/records.ts';
import type { CachedFile, CachedFiles } from './cached-files.ts';
import { firmwarePayload, wrongChecksum } from './firmware-downloads.ts';
import type { CheckedDownload } from './firmware-list.ts';

export function hasOnlyMd5({ checksum, md5 }: CheckedDownload): boolean {
  return checksum === md5;
}

/** The cache names a file by its SHA-256, which is known only once this file has come. So the download cannot be resumed. */
export async function downloadByMd5(
  services: Services,
  cached: CachedFiles,
  download: CheckedDownload,
  { onProgress, signal }: { onProgress: (done: number, total: number) => void; signal: AbortSignal },
): Promise<CachedFile> {
  const known = new Records(services.stores.database, 'firmware by md5', z.string());
  const payload = firmwarePayload(services, download, false);
  using _lock = await cached.lock(download.checksum, signal);
  const sha256 = known.get(download.checksum);
  const found = sha256 && (await cached.find(payload.name, sha256, signal));
  if (found) return found;

  async function* checked(): AsyncGenerator<Buffer> {
    const hash = createHash('md5');
    let done = 0;
    for await (const chunk of payload.open(0, signal)) {
      hash.update(chunk);
      onProgress((done += chunk.length), Math.max(done, payload.size));
      yield chunk;
    }
    if (hash.digest('hex') !== download.checksum) throw wrongChecksum(download);
  }
  const file = await cached.add({ name: payload.name, size: 0, chunks: checked() }, signal);
  if (!file) throw wrongChecksum(download);
  known.set(download.checksum, file.checksum);
  return file;
}
