import { expect, test, vi } from 'vitest';
import { Emitter } from '../../../core/async/emitter.ts';
import { never } from '../../../core/async/wait.ts';

test('tells listeners until they unsubscribe', () => {
  const [emitter, heard] = [new Emitter(), []];
  const stop = emitter.on((event) => heard.push(event));
  emitter.emit(1);
  stop();
  emitter.emit(2);
  expect(heard).toEqual([1]);
});

test('until sees a state that lasts for only one event, and then stops looking', async () => {
  const emitter = new Emitter();
  const holds = vi.fn().mockReturnValueOnce(false).mockReturnValueOnce(true).mockReturnValue(false);
  const waiting = emitter.until(holds, never());
  emitter.emit();
  expect(await waiting).toBe(true);
  emitter.emit();
  expect(holds).toHaveBeenCalledTimes(2);
});

test('until gives false in time, or the reason for an abort', async () => {
  const [emitter, caller] = [new Emitter(), new AbortController()];
  expect(await emitter.until(() => false, caller.signal, 1)).toBe(false);
  const waiting = emitter.until(() => false, caller.signal);
  caller.abort('stop');
  await expect(waiting).rejects.toBe('stop');
});
