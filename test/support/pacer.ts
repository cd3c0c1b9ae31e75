import { setTimeout } from 'node:timers/promises';

/** Timers fire late. This much lost time is made up, so that the average rate holds. */
const CATCH_UP_MS = 20;

/** A link of limited speed, shared by all who spend on it. */
export class Pacer {
  #freeAt = 0;

  async spend(bytes: number, bytesPerSecond?: number) {
    if (!bytesPerSecond) return;
    const now = performance.now();
    this.#freeAt = Math.max(this.#freeAt, now - CATCH_UP_MS) + (bytes * 1000) / bytesPerSecond;
    if (this.#freeAt > now) await setTimeout(this.#freeAt - now);
  }
}
