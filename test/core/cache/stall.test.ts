import { expect, onTestFinished, test, vi } from 'vitest';
import { STALL_MS, watchedForStall } from '../../../core/cache/stall.ts';

const after = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test('a slow source is a stall until its next chunk, and a slow reader is none', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const events = [];
  async function* source() {
    for (const wait of [0, STALL_MS - 1, 2 * STALL_MS]) yield await after(wait).then(() => 'chunk');
  }
  async function read() {
    for await (const chunk of watchedForStall(source(), (stalled) => events.push(stalled))) {
      events.push(chunk);
      await after(2 * STALL_MS);
    }
  }
  await Promise.all([read(), vi.runAllTimersAsync()]);
  expect(events).toEqual(['chunk', 'chunk', true, false, 'chunk']);
});
