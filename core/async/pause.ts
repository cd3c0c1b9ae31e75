import { Emitter } from './emitter.ts';

/** A switch that work looks at between its steps. */
export class Pause {
  readonly changed = new Emitter();
  #on = false;

  get on(): boolean {
    return this.#on;
  }

  set(on: boolean): void {
    if (on === this.#on) return;
    this.#on = on;
    this.changed.emit();
  }

  async over(signal: AbortSignal): Promise<void> {
    await this.changed.until(() => !this.#on, signal);
  }
}
