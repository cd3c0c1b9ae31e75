import { sleep } from '../async/wait.ts';

const BURST_MS = 50;
const RECHECK_MS = 100;

/** Holds all downloads together to a rate, which may change while they wait. */
export class Throttle {
  readonly #bytesPerSecond: () => number;
  #rate = { perMs: 0, until: -Infinity };
  #debt = 0;
  #at = performance.now();

  /** A rate of 0 means no limit. */
  constructor(bytesPerSecond: () => number) {
    this.#bytesPerSecond = bytesPerSecond;
  }

  async *pace(chunks: AsyncIterable<Buffer>, signal: AbortSignal): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      yield chunk;
      await this.#spend(chunk.length, signal);
    }
  }

  async #spend(bytes: number, signal: AbortSignal): Promise<void> {
    this.#waitMs();
    this.#debt += bytes;
    for (let wait = this.#waitMs(); wait > 0; wait = this.#waitMs())
      await sleep(Math.min(wait, RECHECK_MS), signal);
  }

  #waitMs(): number {
    const now = performance.now();
    // The rate comes from the database, which is too slow to ask for every chunk.
    if (now >= this.#rate.until)
      this.#rate = { perMs: this.#bytesPerSecond() / 1000, until: now + RECHECK_MS };
    const { perMs } = this.#rate;
    this.#debt = perMs ? Math.max(this.#debt - (now - this.#at) * perMs, -BURST_MS * perMs) : 0;
    this.#at = now;
    return perMs ? this.#debt / perMs : 0;
  }
}
