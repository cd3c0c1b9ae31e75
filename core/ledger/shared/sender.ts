import { Queue } from '../../async/queue.ts';
import type { Records } from '../../store/records.ts';
import { hidingHookOutput } from '../../text/hook-output.ts';
import type { PhoneRecord } from '../known/known.ts';
import type { PhoneRecords } from '../phone-records.ts';
import type { SqliteBatches } from '../sqlite/batches.ts';
import type { Outbox } from '../sqlite/outbox.ts';
import type { Link } from './link.ts';

/** Records that come close together go in one statement. */
const GATHER_MS = 200;
/** So many of the jobs that were written last go before any others that wait. */
const RECENT_JOBS = 100;

export interface SenderParts {
  readonly link: Link;
  readonly outbox: Outbox;
  readonly batches: SqliteBatches;
  readonly phoneRecords: PhoneRecords;
  /** With any password hidden. */
  readonly address: string;
  /** Under `address`, it has the ledger that the outbox's marks are true for. */
  readonly notes: Records<string>;
}

/**
 * Takes what waits at the station to the ledger, a page at a time. A job is marked as sent only after the ledger has
 * committed it. What a running line needs goes between two pages, so a long queue never holds it up.
 */
export class Sender {
  readonly #parts: SenderParts;
  readonly #pages = new Queue();
  #recent: number[] = [];
  #flushing: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: SenderParts) {
    this.#parts = parts;
  }

  /** Something was written since the last try. */
  get isDue(): boolean {
    return this.#timer !== undefined;
  }

  /** Sends all that waits, however long that takes. */
  async flush(): Promise<void> {
    // One that is under way may have passed what was written since it began.
    if (this.#flushing) await this.#flushing;
    await (this.#flushing ??= this.#sendAll().finally(() => (this.#flushing = undefined)));
  }

  /** Sends these jobs, and those that this process wrote last. A long queue of others is left for `flush`. */
  async sendFirst(ids: readonly number[] = []): Promise<void> {
    const { outbox } = this.#parts;
    const wanted = [...ids, ...this.#recent, ...outbox.allIfFew()];
    while (outbox.anyWaits(wanted) && (await this.#mayWrite()))
      await this.#pages.run(() => this.#send(wanted));
  }

  /** Tells the ledger that the running jobs still run. It waits for no page. */
  async sendRunning(): Promise<void> {
    for (const ids = this.#parts.outbox.addRunning(); this.#parts.outbox.anyWaits(ids);)
      await this.#send(ids);
  }

  /** A job or a change was written. What fails keeps waiting, and the link tells why. */
  soon(job?: number): void {
    if (job !== undefined)
      this.#recent = [...this.#recent.filter((id) => id !== job), job].slice(-RECENT_JOBS);
    this.#timer ??= setTimeout(() => {
      this.stop();
      void Promise.allSettled([this.sendFirst().then(() => this.flush())]);
    }, GATHER_MS).unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Gives the ledger what the station knows of a batch, and keeps what the ledger knows for an outage. */
  async exchange(id: string): Promise<void> {
    const { link, batches } = this.#parts;
    const own = batches.get(id);
    if (own) batches.learn(await link.ask((postgres) => postgres.batches.merge(own)));
  }

  /** It asks the ledger what it has, so it also fills one that was restored from a backup. Gives the number of jobs sent. */
  async sync(): Promise<number> {
    await this.#compare();
    const { waiting } = this.#parts.outbox;
    await this.flush();
    return waiting;
  }

  async sendPhone(key: string): Promise<void> {
    await this.#parts.link.ask(({ stations }) => stations.putPhones(this.#phoneRecords([key])));
  }

  async sendChanges(): Promise<void> {
    const { link, outbox } = this.#parts;
    for (let page = outbox.changes(); page.size > 0 && (await this.#mayWrite()); page = outbox.changes()) {
      const rows = [...page.values()];
      await link.ask(({ changes, clockAheadMs }) => changes.put(rows, clockAheadMs));
      outbox.markChanges([...page.keys()]);
    }
  }

  #phoneRecords(keys: readonly string[]): Map<string, PhoneRecord> {
    return new Map(keys.map((key) => [key, withoutHookOutput(this.#parts.phoneRecords.byKey(key))]));
  }

  #mayWrite(): Promise<boolean> {
    return this.#parts.link.ask(({ isWritable }) => Promise.resolve(isWritable));
  }

  async #sendAll(): Promise<void> {
    const { outbox, notes, address } = this.#parts;
    if (!(await this.#mayWrite())) return;
    if (notes.get('address') !== address) await this.#compare();
    await this.sendChanges();
    while (outbox.oldest().length > 0) await this.#pages.run(() => this.#send(outbox.oldest()));
  }

  /** Puts into the outbox all that the ledger lacks. */
  async #compare(): Promise<void> {
    const { link, outbox, batches, notes, address } = this.#parts;
    for (const { id } of await batches.list()) await this.exchange(id);
    for (const page of outbox.keys()) {
      const has = await link.ask(({ jobs }) => jobs.revisions(page.map(({ key }) => key)));
      outbox.mark(page.map(({ id, key }) => ({ id, revision: has.get(key) ?? 0 })));
    }
    outbox.addAllChanges();
    notes.set('address', address);
  }

  /** Sends one page of those among these jobs that wait. */
  async #send(among: readonly number[]): Promise<void> {
    const { link, outbox } = this.#parts;
    const { jobs: page, bytes } = outbox.page(among);
    if (page.length === 0) return;
    const records = page.map(({ record }) => record);
    for (const id of new Set(records.flatMap(({ batch }) => batch ?? []))) await this.exchange(id);
    const phones = this.#phoneRecords(records.map(({ phone }) => phone));
    const shared = page.map((job) => ({ ...job, record: withoutHookOutput(job.record) }));
    await link.send(bytes, async ({ jobs, stations, clockAheadMs }) => {
      await stations.add([...new Set(records.map(({ station }) => station))]);
      await stations.putPhones(phones);
      await jobs.put(shared, clockAheadMs);
    });
    outbox.mark(page.map(({ record: { id }, revision }) => ({ id, revision })));
  }
}

function withoutHookOutput<T>(record: T): T {
  return JSON.parse(JSON.stringify(record, hidingHookOutput)) as T;
}
