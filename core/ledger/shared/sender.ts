import { Queue } from '../../async/queue.ts';
import { hidingHookOutput } from '../../text/hook-output.ts';
import type { PhoneRecord } from '../known/known.ts';
import type { PhoneRecords } from '../phone-records.ts';
import type { SqliteBatches } from '../sqlite/batches.ts';
import type { Outbox, Outgoing } from '../sqlite/outbox.ts';
import type { Link } from './link.ts';

/** Records that come close together go in one statement. */
const GATHER_MS = 200;

export interface SenderParts {
  readonly link: Link;
  readonly outbox: Outbox;
  readonly batches: SqliteBatches;
  readonly phoneRecords: PhoneRecords;
}

/** Takes what waits at the station to the ledger. A job is marked as sent only after the ledger has committed it. */
export class Sender {
  readonly #parts: SenderParts;
  readonly #queue = new Queue();
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: SenderParts) {
    this.#parts = parts;
  }

  /** A record was written since the last try. */
  get isDue(): boolean {
    return this.#timer !== undefined;
  }

  /** Sends all that waits now, and gives the number of jobs. */
  flush(): Promise<number> {
    this.stop();
    return this.#queue.run(() => this.#sendAll());
  }

  /** What fails keeps waiting, and the link tells why. */
  soon(): void {
    this.#timer ??= setTimeout(() => void Promise.allSettled([this.flush()]), GATHER_MS).unref();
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

  /** It asks the ledger what it has, so it also fills a new ledger, or one that was restored from a backup. */
  async sync(): Promise<number> {
    const { link, outbox, batches } = this.#parts;
    for (const { id } of await batches.list()) await this.exchange(id);
    for (const page of outbox.keys()) {
      const has = await link.ask(({ jobs }) => jobs.revisions(page.map(({ key }) => key)));
      outbox.mark(page.map(({ id, key }) => ({ id, revision: has.get(key) ?? 0 })));
    }
    return this.flush();
  }

  async sendPhone(key: string): Promise<void> {
    await this.#parts.link.ask(({ stations }) => stations.putPhones(this.#phoneRecords([key])));
  }

  #phoneRecords(keys: readonly string[]): Map<string, PhoneRecord> {
    return new Map(keys.map((key) => [key, withoutHookOutput(this.#parts.phoneRecords.byKey(key))]));
  }

  async #sendAll(): Promise<number> {
    const { outbox } = this.#parts;
    let count = 0;
    for (let page = outbox.next(); page.length > 0; page = outbox.next()) {
      await this.#send(page);
      outbox.mark(page.map(({ record: { id }, revision }) => ({ id, revision })));
      count += page.length;
    }
    return count;
  }

  async #send(page: readonly Outgoing[]): Promise<void> {
    const { link } = this.#parts;
    const records = page.map(({ record }) => record);
    for (const id of new Set(records.flatMap(({ batch }) => batch ?? []))) await this.exchange(id);
    const phones = this.#phoneRecords(records.map(({ phone }) => phone));
    const shared = page.map((job) => ({
      ...job,
      record: withoutHookOutput(job.record),
    }));
    await link.ask(async ({ jobs, stations, clockAheadMs }) => {
      await stations.add([...new Set(records.map(({ station }) => station))]);
      await stations.putPhones(phones);
      await jobs.put(shared, clockAheadMs);
    });
  }
}

function withoutHookOutput<T>(record: T): T {
  return JSON.parse(JSON.stringify(record, hidingHookOutput)) as T;
}
