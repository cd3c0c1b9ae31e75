import { Emitter } from '../async/emitter.ts';
import { type Batch, type Batches, type BatchStats, type Ledger, statsOrOwn } from '../ledger/ledger.ts';

type Figures = BatchStats & { readonly batch: Batch };

/** A line spends at most this share of the time on counting for other stations, however large its batch grows. */
const COUNTING_SHARE = 0.05;

/** The figures of a line's batch, over all stations. Where the ledger cannot be read, the last ones stay. */
export class BatchFigures {
  readonly changed = new Emitter();
  readonly #ledger: Ledger;
  #now: Figures;
  #running: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;
  #isStale = false;
  #restsUntil = 0;
  /** The last of this station's ended jobs that was counted. */
  #countedEvent: number | undefined;

  static async of(ledger: Ledger, batch: Batch): Promise<BatchFigures> {
    return new BatchFigures(ledger, { batch, ...(await statsOrOwn(ledger, batch.id)) });
  }

  private constructor(ledger: Ledger, figures: Figures) {
    this.#ledger = ledger;
    this.#now = figures;
  }

  get now(): Figures {
    return this.#now;
  }

  /** Another station may have ended a job. */
  markStale(): void {
    this.#isStale = true;
  }

  /** Also counts after a job was amended, as by Confirm, in any process of this station. */
  async countIfDue(): Promise<void> {
    // The station's own copy costs no question, and learns of another station's end within a beat.
    await this.noticeEnd(this.#ledger.own.batches);
    const isStale = this.#isStale || (await this.#lastEvent()) !== this.#countedEvent;
    if (isStale && performance.now() >= this.#restsUntil) await this.count();
  }

  /** Looks whether somebody has ended the batch. */
  async noticeEnd(batches: Batches): Promise<void> {
    const { batch } = this.#now;
    const { endedAt } = await batches.require(batch.id).catch(() => batch);
    if (!endedAt || this.#now.batch.endedAt) return;
    this.#now = { ...this.#now, batch: { ...this.#now.batch, endedAt } };
    this.changed.emit();
  }

  /** One count runs at a time, and all who ask meanwhile share the next. */
  count(): Promise<void> {
    return (this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      return (this.#running = this.#read());
    }));
  }

  #lastEvent(): Promise<number | undefined> {
    return this.#ledger.own.history.lastFinished().catch(() => this.#countedEvent);
  }

  async #read(): Promise<void> {
    const { batches } = this.#ledger;
    const { id } = this.#now.batch;
    const began = performance.now();
    this.#isStale = false;
    this.#countedEvent = await this.#lastEvent();
    const [batch, stats] = await Promise.allSettled([batches.require(id), batches.stats(id)]);
    if (batch.status === 'rejected' || stats.status === 'rejected') return;
    this.#restsUntil = began + (performance.now() - began) / COUNTING_SHARE;
    this.#now = { batch: batch.value, ...stats.value };
    this.changed.emit();
  }
}
