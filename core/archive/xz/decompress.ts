import { ReadableStream as WebStream } from 'node:stream/web';
import type { Chunks } from './format.ts';
import { checkedLayout, damaged } from './layout.ts';
import { asBuffer, loadLzma } from './library.ts';

/** Works only as fast as it is read. An error of the source passes unchanged. */
export async function* unxz(source: Chunks): AsyncGenerator<Buffer> {
  const { xz } = await loadLzma();
  const checked = checkedLayout(source);
  let inputFailure: { error: unknown } | undefined;
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      yield* checked;
    } catch (error) {
      // The library would keep only the error's text, so its input just ends.
      inputFailure = { error };
    }
  }
  try {
    const output = xz.decompressStream(WebStream.from(input()) as ReadableStream<Uint8Array>);
    for await (const chunk of output) yield asBuffer(chunk);
  } catch (cause) {
    if (!inputFailure) throw damaged(cause);
  } finally {
    // Closes the source. Not awaited, since it may be waiting for its next chunk.
    checked.return(undefined).catch(() => {});
  }
  if (inputFailure) throw inputFailure.error;
}
