import { Emitter } from '../async/emitter.ts';
import type { Message } from '../text/message.ts';

/** What must stay on: the computer, or its screen too. */
export type Need = 'system' | 'screen';

/** Asks the system for it, until the result is disposed of. A refusal may come later than the result. */
export type Inhibit = (need: Need, onRefused: (warning: Message) => void) => Promise<Disposable>;

/** So that no program is started for work of a moment, or anew between two jobs. */
const SETTLE_MS = 500;

/** Keeps the computer from sleeping while anyone holds it. A sleep in mid-push drops every phone. */
export class Awake implements AsyncDisposable {
  readonly refused = new Emitter<Message>();
  /** What the system has refused of that which is being asked of it now. */
  readonly refusals = new Set<Message>();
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

  #noteRefusal(warning: Message): void {
    this.refusals.add(warning);
    this.refused.emit(warning);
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
          this.#inhibit(need, (warning) => this.#noteRefusal(warning)).catch(() => undefined),
        );
    }
    const ended = [...this.#asked].filter(([need]) => !needs.has(need));
    for (const [need] of ended) this.#asked.delete(need);
    if (this.#asked.size === 0) this.refusals.clear();
    for (const [, asked] of ended) (await asked)?.[Symbol.dispose]();
  }
}
