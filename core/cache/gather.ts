import { setTimeout } from 'node:timers/promises';
import { KiB } from '../limits.ts';

const MOST_BYTES = 512 * KiB;
const MOST_MS = 20;

/**
 * Joins the chunks that come close together. TLS hands over 16 KiB at a time, and a write and a report for each
 * would cost more than the hashing. Each joined chunk overwrites the last.
 */
export async function* gathered(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const source = chunks[Symbol.asyncIterator]();
  const buffer = Buffer.allocUnsafe(MOST_BYTES);
  let length = 0;
  /** Set while the buffer holds anything. */
  let due: Promise<true> | undefined;
  function take(): Buffer {
    const taken = buffer.subarray(0, length);
    [length, due] = [0, undefined];
    return taken;
  }

  try {
    for (;;) {
      const next = source.next();
      // What came just before a failure is given too, to resume from.
      const isOver = next.then(({ done }) => done).catch(() => true);
      if (due && (await Promise.race([due, isOver]))) yield take();
      const step = await next;
      if (step.done) return;
      for (let at = 0; at < step.value.length;) {
        const copied = step.value.copy(buffer, length, at);
        [at, length] = [at + copied, length + copied];
        due ??= setTimeout(MOST_MS, true);
        if (length === MOST_BYTES) yield take();
      }
    }
  } finally {
    // Not awaited, since the source may be waiting for a silent server.
    source.return?.().catch(() => {});
  }
}
