/** Shares one piece of work among all who ask for the same key, and keeps a success for a while. */
export class Memo<T> {
  readonly #keepMs: number;
  readonly #entries = new Map<string, { readonly value: Promise<T>; until: number }>();

  constructor(keepMs: number) {
    this.#keepMs = keepMs;
  }

  get(key: string, load: () => Promise<T>): Promise<T> {
    const now = performance.now();
    for (const [old, { until }] of this.#entries) if (until <= now) this.#entries.delete(old);
    const known = this.#entries.get(key);
    if (known) return known.value;

    const entry = { value: load(), until: Infinity };
    this.#entries.set(key, entry);
    entry.value.then(
      () => (entry.until = performance.now() + this.#keepMs),
      () => (entry.until = 0),
    );
    return entry.value;
  }

  /** Forgets finished work. Work under way is as fresh as a new start would be, and stays shared. */
  expire(): void {
    for (const [key, { until }] of this.#entries) if (until !== Infinity) this.#entries.delete(key);
  }
}
