/** All the bytes of chunks that last only until the next is asked for. */
export const joined = async (chunks: AsyncIterable<Buffer>) =>
  Buffer.concat(await Array.fromAsync(chunks, (chunk) => Buffer.from(chunk)));
