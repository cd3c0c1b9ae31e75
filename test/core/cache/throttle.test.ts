import { expect, onTestFinished, test, vi } from 'vitest';
import { Throttle } from '../../../core/cache/throttle.ts';

test.each([1, 5])(
  'holds %d downloads together to the rate, with no credit for an idle hour',
  async (count) => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const [throttle, stop] = [new Throttle(() => 100_000), new AbortController()];
    vi.advanceTimersByTime(3_600_000);
    let bytes = 0;
    async function* endless() {
      while (bytes < 1e8) yield Buffer.alloc(4000);
    }
    const downloads = Array.from({ length: count }, async () => {
      for await (const chunk of throttle.pace(endless(), stop.signal)) bytes += chunk.length;
    });
    await vi.advanceTimersByTimeAsync(10_000);
    stop.abort();
    await Promise.allSettled(downloads);
    expect(bytes / 1_000_000).toBeCloseTo(1, 1);
  },
);
