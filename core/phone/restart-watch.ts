import type { Emitter } from '../async/emitter.ts';
import type { Circumstances } from './identity.ts';

/** The restarts that a job expects of one phone, and how long that phone has been away. */
export class RestartWatch {
  readonly #changed: Emitter;
  readonly #isConnected: () => boolean;
  /** For each restart that is expected, how long it may take. */
  readonly #expected = new Set<{ readonly withinMs: number }>();
  #leftAt: number | undefined;

  /** `changed` tells of every change in the list of phones. */
  constructor(changed: Emitter, isConnected: () => boolean) {
    this.#changed = changed;
    this.#isConnected = isConnected;
  }

  get state(): Circumstances['restart'] {
    if (this.#expected.size === 0) return undefined;
    const awayMs = performance.now() - (this.#leftAt ?? Infinity);
    return [...this.#expected].every(({ withinMs }) => awayMs <= withinMs) ? 'recent' : 'late';
  }

  expect(withinMs: number): Disposable {
    const restart = { withinMs };
    if (this.#expected.size === 0) this.#leftAt = undefined;
    this.#expected.add(restart);
    this.update();
    const stopListening = this.#changed.on(() => this.update());
    return {
      [Symbol.dispose]: () => {
        stopListening();
        this.#expected.delete(restart);
      },
    };
  }

  /** Call it when the phone has been read on a new connection. */
  update(): void {
    this.#leftAt = this.#isConnected() ? undefined : (this.#leftAt ?? performance.now());
  }
}
