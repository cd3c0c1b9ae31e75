import { Emitter } from '../../async/emitter.ts';
import { Queue } from '../../async/queue.ts';
import { SlipwayError } from '../../errors.ts';
import { MessageError } from '../../errors/message-error.ts';
import { requireLedgerAddress } from '../../store/ledger-address.ts';
import { msg } from '../../text/message.ts';
import type { LedgerTimings } from '../floor.ts';
import type { Postgres } from '../postgres/connection.ts';
import { ledgerFailure } from './failure.ts';

/** A search may have to read every job. */
const SEARCH_MS = 120_000;

/** A newer Slipway counts every job of a large ledger once. */
const MIGRATION_MS = 1_800_000;
/** 64 kbit/s. A link that is slower than this counts as down. */
const SLOWEST_BYTES_PER_MS = 8;

type Work<T> = (postgres: Postgres) => Promise<T>;

/** The way to the ledger. It connects when first asked, gives up on a slow answer, and knows whether it is down. */
export class Link {
  /** It went down, or came back. */
  readonly changed = new Emitter();
  /** Something keeps calling `probe`, so that nothing else need wait for a ledger that is down. */
  isProbed = false;
  readonly #address: string;
  readonly #timings: LedgerTimings;
  readonly #searches = new Queue();
  #open: { postgres: Postgres; ready: Promise<void> } | undefined;
  #problem: SlipwayError | undefined;
  #closed = false;

  constructor(address: string, timings: LedgerTimings) {
    this.#address = address;
    this.#timings = timings;
  }

  get problem(): SlipwayError | undefined {
    return this.#problem;
  }

  get isConnected(): boolean {
    return this.#open !== undefined;
  }

  /** `work` must do nothing but query, since whatever it throws is taken for the ledger's failure. */
  async ask<T>(work: Work<T>, ms = this.#timings.answerMs): Promise<T> {
    if (this.#problem && this.isProbed) throw this.#problem;
    return this.probe(work, ms);
  }

  /** For work that uploads this many bytes. */
  send(bytes: number, work: Work<void>): Promise<void> {
    return this.ask(work, this.#timings.answerMs + Math.round(bytes / SLOWEST_BYTES_PER_MS));
  }

  /** One at a time, so that people who search never take all connections from the line. */
  search<T>(work: Work<T>): Promise<T> {
    return this.#searches.run(() => this.ask(work, SEARCH_MS));
  }

  /** Asks also a ledger that is known to be down. */
  async probe<T>(work: Work<T>, ms = this.#timings.answerMs): Promise<T> {
    const url = this.#url();
    // Only a station with a ledger pays for loading the driver.
    const { Postgres } = await import('../postgres/connection.ts');
    if (this.#closed) throw new SlipwayError('cancelled', msg('The station was closed.'));
    if (!this.#open) {
      const postgres = new Postgres(url, this.#timings.leaseMs);
      this.#open = { postgres, ready: this.#prepare(postgres) };
    }
    const open = this.#open;
    try {
      await open.ready;
      const answer = await within(ms, work(open.postgres));
      if (open === this.#open) this.#note(undefined);
      return answer;
    } catch (error) {
      // Dropping the connections fails the other queries too, for a cause that says nothing.
      if (open !== this.#open) throw this.#problem ?? ledgerFailure(error, url);
      const problem = ledgerFailure(error, url);
      this.#drop();
      this.#note(problem);
      throw problem;
    }
  }

  close(): void {
    this.#closed = true;
    this.#drop();
  }

  async #prepare(postgres: Postgres): Promise<void> {
    const { answerMs } = this.#timings;
    if (await within(answerMs, postgres.needsMigration())) await within(MIGRATION_MS, postgres.migrate());
    await within(answerMs, postgres.prepare());
  }

  #url(): URL {
    try {
      return requireLedgerAddress(this.#address);
    } catch (error) {
      if (error instanceof SlipwayError) this.#note(error);
      throw error;
    }
  }

  #drop(): void {
    this.#open?.postgres.close();
    this.#open = undefined;
  }

  /** The words of one outage change as it goes on, and that is no news. */
  #note(problem: SlipwayError | undefined): void {
    const isNews = problem?.remedy !== this.#problem?.remedy;
    this.#problem = problem;
    if (isNews) this.changed.emit();
  }
}

async function within<T>(ms: number, work: Promise<T>): Promise<T> {
  const { promise, reject } = Promise.withResolvers<never>();
  using _timer = setTimeout(
    () => reject(new MessageError(msg('it did not answer within {seconds} s', { seconds: ms / 1000 }))),
    ms,
  );
  return await Promise.race([work, promise]);
}
