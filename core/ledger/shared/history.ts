import { Emitter } from '../../async/emitter.ts';
import { hasCode, SlipwayError } from '../../errors.ts';
import { msg } from '../../text/message.ts';
import { FIRST_SHARED_ID } from '../floor.ts';
import { daysAgo, type Finished, type History, type Lease } from '../ledger.ts';
import type { JobName } from '../postgres/jobs.ts';
import type { JobQuery } from '../query.ts';
import type { Fields, JobRecord } from '../record.ts';
import type { SqliteHistory } from '../sqlite/history.ts';
import type { Link } from './link.ts';
import type { Sender } from './sender.ts';

const PAGE = 200;

/** Writes at the station, and reads from the ledger. The station's own jobs keep the ids that it gave them. */
export class SharedHistory implements History {
  readonly changed = new Emitter();
  readonly #own: SqliteHistory;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #station: () => string;

  constructor(own: SqliteHistory, link: Link, sender: Sender, station: () => string) {
    this.#own = own;
    this.#link = link;
    this.#sender = sender;
    this.#station = station;
    own.changed.on(() => this.changed.emit());
    own.written.on((id) => sender.soon(id));
  }

  begin(record: Omit<JobRecord, 'id'>): Promise<Lease> {
    return this.#own.begin(record);
  }

  save(record: JobRecord, log?: string): Promise<void> {
    return this.#own.save(record, log);
  }

  async attach(id: number, fields: Fields): Promise<JobRecord> {
    const job = id < FIRST_SHARED_ID ? undefined : await this.get(id);
    if (!job || job.id < FIRST_SHARED_ID) return this.#own.attach(job?.id ?? id, fields);
    throw new SlipwayError(
      'usage',
      msg('Another station did this job, and only that one can change its record.'),
      {
        remedy: msg('Add the field at the station {station}.', { station: job.station }),
      },
    );
  }

  async *find(query: JobQuery = {}): AsyncGenerator<JobRecord> {
    const isOfOnePhone = (query.serial ?? query.phone) !== undefined;
    let { limit = Infinity } = query;
    let before = query.before === undefined ? undefined : await this.#nameOf(query.before);
    for (let isFirst = true; limit > 0; isFirst = false) {
      let page: JobRecord[];
      try {
        if (isFirst) await (isOfOnePhone ? this.#sendJobsOf(query) : this.#flush());
        page = await this.#link[isOfOnePhone ? 'ask' : 'search'](({ jobs }) =>
          jobs.page(query, before, Math.min(limit, PAGE)),
        );
      } catch (error) {
        // The station itself has the whole answer to this one question.
        if (!isFirst || query.station !== this.#station() || !hasCode(error, 'ledger-unreachable'))
          throw error;
        yield* this.#own.find(query);
        return;
      }
      yield* page.map((record) => this.#preferOwn(record));
      limit = page.length < PAGE ? 0 : limit - PAGE;
      before = page.at(-1)?.id;
    }
  }

  async get(id: number): Promise<JobRecord | undefined> {
    if (id < FIRST_SHARED_ID) return this.#own.get(id);
    const record = await this.#link.ask(({ jobs }) => jobs.get(id));
    return record && this.#preferOwn(record);
  }

  log(id: number): Promise<string> {
    return id < FIRST_SHARED_ID ? this.#own.log(id) : this.#link.ask(({ jobs }) => jobs.log(id));
  }

  running(): Promise<JobRecord[]> {
    return this.#own.running();
  }

  isRunning(id: number): Promise<boolean> {
    return this.#own.isRunning(id);
  }

  async finished(after: number): Promise<Finished[]> {
    await this.#flush();
    const page = await this.#link.ask(({ jobs }) => jobs.finished(after, PAGE));
    // Only the id: the station may know a newer outcome, which has an event of its own.
    return page.map(({ event, record }) => ({
      event,
      record: { ...record, id: this.#preferOwn(record).id },
    }));
  }

  async lastFinished(): Promise<number> {
    await this.#flush();
    return this.#link.ask(({ jobs }) => jobs.lastFinished());
  }

  async pruneLogs(days: number): Promise<void> {
    await this.#own.pruneLogs(days);
    // In an outage they stay until the next time.
    await Promise.allSettled([this.#link.ask(({ jobs }) => jobs.pruneLogs(this.#station(), daysAgo(days)))]);
  }

  async #flush(): Promise<void> {
    this.#own.closeInterrupted();
    await this.#sender.flush();
  }

  /** A line asks this for each phone, so it must not wait for the whole outbox. */
  async #sendJobsOf({ serial, phone, batch }: JobQuery): Promise<void> {
    const own = await Array.fromAsync(this.#own.find({ serial, phone, batch }), ({ id }) => id);
    await this.#sender.sendFirst(own);
  }

  async #nameOf(id: number): Promise<JobName> {
    return id < FIRST_SHARED_ID ? ((await this.#own.get(id))?.key ?? id) : id;
  }

  #preferOwn(record: JobRecord): JobRecord {
    return this.#own.byKey(record.key) ?? record;
  }
}
