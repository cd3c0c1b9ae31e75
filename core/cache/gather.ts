import { setTimeout } from 'node:timers/promises';
import { KiB } from '../limits.ts';

const ENOUGH_BYTES = 512 * KiB;
const MOST_MS = 20;

/**
 * Joins the chunks that come close together. TLS hands over 16 KiB at a time, and a write and a report for each
 * would cost more than the hashing.
 */
export async function* gathered(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const source = chunks[Symbol.asyncIterator]();
  let waiting: Buffer[] = [];
  let length = 0;
  /** Set while any chunk waits. */
  let due: Promise<true> | undefined;
  function take(): Buffer {
    const taken = waiting.length === 1 && waiting[0] ? waiting[0] : Buffer.concat(waiting);
    [waiting, length, due] = [[], 0, undefined];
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
      waiting.push(step.value);
      length += step.value.length;
      due ??= setTimeout(MOST_MS, true);
      if (length >= ENOUGH_BYTES) yield take();
    }
  } finally {
    // Not awaited, since the source may be waiting for a silent server.
    source.return?.().catch(() => {});
  }
}
