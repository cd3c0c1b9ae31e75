import type { JobContext } from '../job/context.ts';
import type { Stage } from '../ledger/record.ts';
import { takeTurn, type Turn } from '../transfer/push-turns.ts';

/** A long stream to or from a phone. It takes turns on its USB bus, obeys a pause, and reports how far it is. */
export class BusShare implements Disposable {
  readonly #job: JobContext;
  readonly #stage: Stage;
  readonly #total: number;
  readonly #turn: Turn;
  #done: number;

  constructor(job: JobContext, port: string | undefined, stage: Stage, total: number, done = 0) {
    this.#job = job;
    this.#stage = stage;
    this.#total = total;
    this.#done = done;
    this.#turn = job.turns.join({ port, bytes: total - done, stored: () => Promise.resolve(this.#done) });
    job.report.enter(stage, { done, total });
  }

  async take(): Promise<void> {
    await takeTurn(this.#turn, this.#job.pause, this.#job.signal);
  }

  async *carry(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of chunks) {
        await this.take();
        this.#done += chunk.length;
        // The total may be an estimate.
        this.#job.report.progress(this.#stage, this.#done, Math.max(this.#total, this.#done));
        yield chunk;
      }
    } finally {
      this.#turn.release();
    }
  }

  finish(): void {
    this.#job.report.progress(this.#stage, this.#done, this.#done);
  }

  [Symbol.dispose](): void {
    this.#turn[Symbol.dispose]();
  }
}
