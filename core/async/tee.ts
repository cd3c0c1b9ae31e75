import { PassThrough, Readable } from 'node:stream';

/** Two copies of a stream, which moves as fast as the slower of them is read. Its failure reaches both. */
export function tee(chunks: AsyncIterable<Buffer>, signal: AbortSignal): [Readable, Readable] {
  const source = Readable.from(chunks, { objectMode: false, signal });
  const copy = (): Readable => {
    // Whoever reads it later is given the error then.
    const one = new PassThrough({ signal }).on('error', () => {});
    return source.on('error', (error) => one.destroy(error)).pipe(one);
  };
  return [copy(), copy()];
}
