import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { abortable, never, sleep, together } from '../../../core/async/wait.ts';

const HOUR = 3_600_000;

test('an aborted wait gives the reason, and a later failure of its work is not left unhandled', async () => {
  const work = Promise.withResolvers();
  await expect(abortable(work.promise, AbortSignal.abort('stop'))).rejects.toBe('stop');
  work.reject(new Error('late'));
  await sleep(1, never());
});

test('a finished wait leaves no listener on its signal', async () => {
  const signal = never();
  expect(await abortable(Promise.resolve(1), signal)).toBe(1);
  await sleep(1, signal);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('together stops the rest on the first failure, and throws it once they have stopped', async () => {
  const steps = [];
  const slow = (signal) =>
    sleep(HOUR, signal).finally(() => sleep(5, never()).then(() => steps.push('stopped')));
  await expect(together(never(), slow, () => Promise.reject(new Error('first')))).rejects.toThrow('first');
  expect(steps).toEqual(['stopped']);
});

test('together stops the rest where a task throws before its first await', async () => {
  let running;
  const work = together(
    never(),
    (signal) => sleep(HOUR, (running = signal)),
    () => {
      throw new Error('at once');
    },
  );
  await expect(work).rejects.toThrow('at once');
  expect(running.aborted).toBe(true);
});

test("together passes on its caller's abort", async () => {
  const caller = new AbortController();
  const work = together(caller.signal, (signal) => sleep(HOUR, signal));
  caller.abort('stop');
  await expect(work).rejects.toBe('stop');
});
