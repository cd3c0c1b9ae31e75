import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { NETWORK_TIMINGS, RetryPolicy, ServerBusy } from '../../../core/repository/retry-policy.ts';

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2030, 0) }));
afterEach(() => void vi.useRealTimers());

const start = () => new RetryPolicy(new URL('https://images.invalid/a'), NETWORK_TIMINGS, () => true);

/** How long it waits on the simulated clock, or undefined where it gives up. */
async function waitAfter(patience, cause = new Error('dropped')) {
  const before = Date.now();
  const again = patience.after(cause, never()).then(
    () => true,
    () => false,
  );
  await vi.runAllTimersAsync();
  return (await again) ? Date.now() - before : undefined;
}

test.each(['7', 'Tue, 01 Jan 2030 00:00:07 GMT'])('waits as long as Retry-After: %s asks', async (header) => {
  expect(await waitAfter(start(), new ServerBusy(503, header))).toBe(7000);
});

test.each(['', 'soon', '-1', 'Mon, 01 Jan 2001 00:00:00 GMT'])(
  'backs off by itself for Retry-After: %j',
  async (header) => {
    expect(await waitAfter(start(), new ServerBusy(503, header))).toBeCloseTo(87, -2);
  },
);

test('backs off more each time, and starts over on progress', async () => {
  const patience = start();
  const waits = [];
  for (let count = 0; count < 6; count++) waits.push(await waitAfter(patience));
  expect(waits[5]).toBeGreaterThan(waits[0] * 20);
  vi.advanceTimersByTime(3_600_000);
  patience.progressed();
  expect(await waitAfter(patience)).toBeLessThanOrEqual(100);
});

test('sits out 20 s of silence, and gives up on lasting silence within a minute', async () => {
  const [patience, began] = [start(), Date.now()];
  expect(patience.silenceMs).toBeGreaterThan(20_000);
  do vi.advanceTimersByTime(patience.silenceMs);
  while (await waitAfter(patience));
  expect(Date.now() - began).toBeGreaterThan(40_000);
  expect(Date.now() - began).toBeLessThan(60_000);
});
