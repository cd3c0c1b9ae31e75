import { Emitter } from './emitter.ts';

/** A switch that work looks at between its steps. */
export class Pause {
  readonly changed = new Emitter();
  #on = false;
  #endedAt = -Infinity;

  get on(): boolean {
    return this.#on;
  }

  /** When the last pause ended, by `performance.now()`. */
  get endedAt(): number {
    return this.#endedAt;
  }

  set(on: boolean): void {
    if (on === this.#on) return;
    this.#on = on;
    if (!on) this.#endedAt = performance.now();
    this.changed.emit();
  }

  async over(signal: AbortSignal): Promise<void> {
    await this.changed.until(() => !this.#on, signal);
  }
}
