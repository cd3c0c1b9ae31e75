import { Readable } from 'node:stream';
import tar from 'tar-stream';
import type { Chunks } from './xz.ts';

export interface TarEntry {
  readonly header: tar.Header;
  /** Valid until the next entry is asked for. What is left unread is skipped. */
  readonly body: AsyncIterable<Buffer>;
}

export async function* tarEntries(source: Chunks): AsyncGenerator<TarEntry> {
  const extract = tar.extract();
  const input = Readable.from(source, { objectMode: false });
  input.on('error', (error) => extract.destroy(error));
  input.pipe(extract as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of extract) {
      yield { header: entry.header, body: entry as AsyncIterable<Buffer> };
      entry.resume();
    }
  } finally {
    input.destroy();
  }
}
