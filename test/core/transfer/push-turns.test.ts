import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { never, sleep } from '../../../core/async/wait.ts';
import { Settings } from '../../../core/config/settings.ts';
import { PushTurns } from '../../../core/transfer/push-turns.ts';
import { MiB } from '../../../core/limits.ts';
import { openStore } from '../../support/store.ts';

const STEP_MS = 50;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Phones whose buses each carry `busRate` MiB a second, on a clock that is only counted. */
function bench(busRate, stored = {}) {
  const settings = new Settings(openStore().database);
  for (const [key, value] of Object.entries(stored)) settings.set(key, value);
  const turns = new PushTurns(settings);
  const sending = new Set();
  const start = performance.now();
  const state = { settings, turns, mostAtOnce: 0 };

  /** Gives the second at which the phone has it all. */
  state.push = async ({ size = 32, rate = 8, bus = 1, after = 0 } = {}) => {
    await sleep(after * 1000, never());
    const phone = { bus, done: 0 };
    const port = bus === null ? undefined : `${bus}-2.1`;
    using turn = turns.join({ port, bytes: size * MiB, stored: async () => phone.done * MiB });
    while (phone.done < size) {
      await turn.take(never());
      state.mostAtOnce = Math.max(state.mostAtOnce, sending.add(phone).size);
      await sleep(STEP_MS, never());
      phone.sharing = [...sending].filter((other) => other.bus === bus).length;
      phone.done += (Math.min(rate, busRate / phone.sharing) * STEP_MS) / 1000;
      // A moment later, so that each phone of this step counts all the others.
      await sleep(0, never());
      sending.delete(phone);
    }
    return (performance.now() - start) / 1000;
  };
  state.run = async (phones) => {
    const all = Promise.all(phones.map(state.push));
    await vi.runAllTimersAsync();
    return all;
  };
  return state;
}

const times = (count, phone = {}) => Array.from({ length: count }, () => phone);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

test.each([
  { bus: 16, rate: 8, bestMean: 10, bestLast: 16 },
  { bus: 16, rate: 4, bestMean: 12, bestLast: 16 },
  { bus: 1000, rate: 2, bestMean: 16, bestLast: 16 },
])(
  'eight phones at $rate MiB/s fill a bus of $bus, and no more',
  async ({ bus, rate, bestMean, bestLast }) => {
    const ends = await bench(bus).run(times(8, { rate }));
    expect(mean(ends) / bestMean).toBeLessThan(1.2);
    expect(Math.max(...ends) / bestLast).toBeLessThan(1.15);
  },
);

test('a small update passes large ones that have begun', async () => {
  const ends = await bench(16).run([...times(4, { size: 64 }), { size: 8, after: 2 }]);
  expect(ends.at(-1)).toBeLessThan(4);
});

test('small updates that keep coming do not starve a large one', async () => {
  const small = Array.from({ length: 120 }, (_, at) => ({ size: 8, after: at / 3 }));
  const [large, ...rest] = await bench(16).run([{ size: 32, after: 1 }, ...small]);
  expect(large).toBeLessThan(Math.max(...rest) / 2);
});

test.each([
  ['no limit', { max_pushes_per_bus: '0' }, times(6), 6],
  ['a limit for each bus', { max_pushes_per_bus: '1' }, [...times(3), ...times(3, { bus: 2 })], 2],
  ['an overall limit', { max_pushes: '3' }, [1, 2, 3, 4, null].map((bus) => ({ bus })), 3],
  ['phones on the network', {}, times(6, { bus: null }), 6],
])('%s lets that many push at once', async (_, stored, phones, most) => {
  const station = bench(16, stored);
  await station.run(phones.map((phone) => ({ ...phone, size: 8 })));
  expect(station.mostAtOnce).toBe(most);
});

test('a push that has stalled holds no turn', async () => {
  const station = bench(16, { max_pushes_per_bus: '1' });
  using stalled = station.turns.join({ port: '1-1', bytes: 8 * MiB, stored: async () => 5 });
  await stalled.take(never());
  const [end] = await station.run([{ size: 8 }]);
  expect(end).toBeGreaterThan(3);
  expect(end).toBeLessThan(5);
});

test('a push that has nothing to send holds no turn', async () => {
  const station = bench(16, { max_pushes_per_bus: '1' });
  using idle = station.turns.join({ port: '1-1', bytes: 8 * MiB });
  await idle.take(never());
  idle.release();
  expect((await station.run([{ size: 8 }]))[0]).toBeLessThan(1.2);
});

test('a limit that is lifted lets the waiting phones go', async () => {
  const station = bench(1000, { max_pushes_per_bus: '1' });
  setTimeout(() => station.settings.set('max_pushes_per_bus', '0'), 1000);
  expect(Math.max(...(await station.run(times(4))))).toBeLessThan(5.5);
});
