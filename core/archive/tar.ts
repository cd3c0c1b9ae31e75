import { Readable } from 'node:stream';
import tar from 'tar-stream';
import type { Chunks } from './xz.ts';

export interface TarEntry {
  readonly header: tar.Header;
  /** Valid until the next entry is asked for. What is left unread is skipped. */
  readonly body: AsyncIterable<Buffer>;
}

export const TAR_BLOCK = 512;

/** With `latin1` a name has one character for each byte, so that names which are not UTF-8 stay distinct. */
export function tarParser(filenameEncoding: 'utf8' | 'latin1'): tar.Extract {
  // The package's types lack this option.
  return tar.extract({ filenameEncoding } as Parameters<typeof tar.extract>[0]);
}

/** Where in its archive an entry's contents begin, and where the next entry begins. */
export function placeOf(header: tar.Header): { readonly contents: number; readonly end: number } {
  const { byteOffset, size } = header as tar.Header & { byteOffset: number };
  return { contents: byteOffset, end: byteOffset + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK };
}

export async function* tarEntries(source: Chunks, extract = tarParser('utf8')): AsyncGenerator<TarEntry> {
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
