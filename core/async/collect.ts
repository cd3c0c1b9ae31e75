import { SlipwayError } from '../errors.ts';
import { formatBytes } from '../text/units.ts';

/** Passes chunks on, and refuses as soon as there are more than `limit` bytes. */
export async function* capped<T extends Uint8Array>(
  chunks: AsyncIterable<T>,
  limit: number,
  name: string,
): AsyncGenerator<T> {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > limit) throw new SlipwayError('too-large', `${name} is larger than ${formatBytes(limit)}.`);
    yield chunk;
  }
}

export async function collect(
  chunks: AsyncIterable<Uint8Array>,
  limit: number,
  name: string,
): Promise<Buffer> {
  return Buffer.concat(await Array.fromAsync(capped(chunks, limit, name)));
}
