import { SlipwayError } from '../errors.ts';
import { msg, size, type Value } from '../text/message.ts';

/** Passes chunks on, and refuses as soon as there are more than `limit` bytes. */
export async function* capped<T extends Uint8Array>(
  chunks: AsyncIterable<T>,
  limit: number,
  name: Value,
): AsyncGenerator<T> {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > limit)
      throw new SlipwayError(
        'too-large',
        msg('{name} is larger than {limit}.', { name, limit: size(limit) }),
      );
    yield chunk;
  }
}

export async function collect(
  chunks: AsyncIterable<Uint8Array>,
  limit: number,
  name: Value,
): Promise<Buffer> {
  return Buffer.concat(await Array.fromAsync(capped(chunks, limit, name)));
}
