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
    const downloads = Array.from({ length: count }, async () => {
      for (; bytes < 1e8; bytes += 4000) await throttle.spend(4000, stop.signal);
    });
    await vi.advanceTimersByTimeAsync(10_000);
    stop.abort();
    await Promise.allSettled(downloads);
    expect(bytes / 1_000_000).toBeCloseTo(1, 1);
  },
);
