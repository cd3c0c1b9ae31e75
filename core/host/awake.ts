/** What must stay on: the computer, or its screen too. */
export type Need = 'system' | 'screen';

/** Asks the system for it, until the result is disposed of. */
export type Inhibit = (need: Need) => Promise<Disposable>;

/** So that no program is started for work of a moment, or anew between two jobs. */
const SETTLE_MS = 500;

/** Keeps the computer from sleeping while anyone holds it. A sleep in mid-push drops every phone. */
export class Awake implements AsyncDisposable {
  readonly #inhibit: Inhibit | undefined;
  readonly #holds = new Set<{ readonly need: Need }>();
  readonly #asked = new Map<Need, Promise<Disposable | undefined>>();
  #timer: NodeJS.Timeout | undefined;

  /** With no `inhibit`, as on the practice bench, the computer may sleep. */
  constructor(inhibit?: Inhibit) {
    this.#inhibit = inhibit;
  }

  hold(need: Need): Disposable {
    const hold = { need };
    this.#holds.add(hold);
    this.#settleSoon();
    return { [Symbol.dispose]: () => void (this.#holds.delete(hold) && this.#settleSoon()) };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#holds.clear();
    await this.#settle();
  }

  #settleSoon(): void {
    if (this.#inhibit) this.#timer ??= setTimeout(() => void this.#settle(), SETTLE_MS).unref();
  }

  async #settle(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const needs = new Set([...this.#holds].map(({ need }) => need));
    for (const need of needs) {
      // A system that cannot be asked must not stop the work.
      if (this.#inhibit && !this.#asked.has(need))
        this.#asked.set(
          need,
          this.#inhibit(need).catch(() => undefined),
        );
    }
    const ended = [...this.#asked].filter(([need]) => !needs.has(need));
    for (const [need] of ended) this.#asked.delete(need);
    for (const [, asked] of ended) (await asked)?.[Symbol.dispose]();
  }
}
