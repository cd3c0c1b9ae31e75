import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const YOUNG_EVERY_MS = 10;
const OLD_EVERY_MS = 1000;

/**
 * Trades a little time for memory, in a command that streams gigabytes. Left alone, V8 lets 100 MiB of
 * spent buffers gather between collections, and malloc does not hand that back.
 */
export function collectOften(): Disposable {
  setFlagsFromString('--expose-gc');
  setFlagsFromString('--semi-space-growth-factor=1');
  const collect = runInNewContext('gc') as NodeJS.GCFunction;
  const timers = new DisposableStack();
  timers.use(setInterval(() => collect({ type: 'minor' }), YOUNG_EVERY_MS).unref());
  timers.use(setInterval(() => collect(), OLD_EVERY_MS).unref());
  return timers;
}
