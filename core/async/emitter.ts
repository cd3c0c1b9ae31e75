export type Unsubscribe = () => void;

/** One typed stream of events, which can also be waited on. */
export class Emitter<T = void> {
  readonly #listeners = new Set<(event: T) => void>();

  on(listener: (event: T) => void): Unsubscribe {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  emit(event: T): void {
    for (const listener of [...this.#listeners]) listener(event);
  }

  /** Tests `holds` now and after each event. Gives false if `timeoutMs` passes first. */
  async until(holds: () => boolean, signal: AbortSignal, timeoutMs = Infinity): Promise<boolean> {
    signal.throwIfAborted();
    if (holds()) return true;
    const { promise, resolve, reject } = Promise.withResolvers<boolean>();
    const abort = (): void => reject(signal.reason);
    const stop = this.on(() => holds() && resolve(true));
    const timer = Number.isFinite(timeoutMs) ? setTimeout(resolve, timeoutMs, false) : undefined;
    signal.addEventListener('abort', abort);
    try {
      return await promise;
    } finally {
      stop();
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }
}
