import { expect, onTestFinished, test, vi } from 'vitest';
import { Memo } from '../../../core/async/memo.ts';

function counter() {
  let loads = 0;
  return async () => ++loads;
}

test('shares work by key, and keeps a success for a while', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [memo, load] = [new Memo(1000), counter()];
  expect(await Promise.all(['a', 'a', 'b'].map((key) => memo.get(key, load)))).toEqual([1, 1, 2]);
  vi.advanceTimersByTime(999);
  expect(await memo.get('a', load)).toBe(1);
  vi.advanceTimersByTime(1);
  expect(await memo.get('a', load)).toBe(3);
});

test('keeps no failure', async () => {
  const memo = new Memo(1e9);
  await expect(memo.get('a', () => Promise.reject(new Error('once')))).rejects.toThrow('once');
  expect(await memo.get('a', counter())).toBe(1);
});

test('expire forgets finished work, and leaves work under way shared', async () => {
  const [memo, load] = [new Memo(1e9), counter()];
  await memo.get('done', load);
  const running = memo.get('running', load);
  memo.expire();
  expect(memo.get('running', load)).toBe(running);
  expect(await memo.get('done', load)).toBe(3);
});
