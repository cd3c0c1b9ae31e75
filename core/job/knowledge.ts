import { remember } from '../home/remember.ts';
import type { Stores } from '../home/stores.ts';
import { knownAfter, type KnownEvent } from '../ledger/known/known-after.ts';
import { type Known, standingOf } from '../ledger/known/known.ts';
import { lastJobsOf } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Job } from './job.ts';

/** What one job knows of its phone. It starts from the phone's record, and writes each event back to it. */
export class Knowledge {
  readonly #stores: Stores;
  readonly #job: Job;
  /** Set by the first event. The key stays, also where a new system gives the phone other names. */
  #own: { readonly key: string; known: Known } | undefined;

  constructor(stores: Stores, job: Job) {
    this.#stores = stores;
    this.#job = job;
  }

  get now(): Known {
    return this.#own?.known ?? this.#stores.phoneRecords.get(this.#job.phone);
  }

  /** Puts into the job's record how the phone stood when it was last seen. It writes nothing. */
  async recall(): Promise<void> {
    const { phoneRecords, ledger } = this.#stores;
    const { phone } = this.#job;
    // A phone that is away cannot show its ids, so its name means the last phone that had it.
    const [last] = phone.attachment ? [] : await lastJobsOf(ledger.own.history, phone.id, this.#isOtherJob);
    const key = last?.phone ?? phoneRecords.keyOf(phone);
    this.#job.note({ phone: key, ...shownOf(this.#begun(key)) });
  }

  /** Only for a job that holds its phone, and has read it. */
  async learn(events: readonly KnownEvent[]): Promise<void> {
    const job = this.#job;
    const before = job.record;
    const key = this.#own?.key ?? this.#stores.phoneRecords.keyOf(job.phone);
    const own = (this.#own ??= { key, known: this.#begun(key) });
    const known = events.reduce(knownAfter, own.known);
    job.note({ phone: key, ...shownOf(known) });
    const { record } = job;
    own.known = knownAfter(known, { type: 'job-changed', job: record });
    // Waiting for the disk is worth it only for what a power cut must not undo.
    const isDurable =
      record.system !== before.system || record.data !== before.data || record.adbForced !== before.adbForced;
    await remember(this.#stores, { ...own, phone: job.phone, job: record, isDurable });
  }

  /** Stores the job's result. One that never got to its phone leaves that phone's record as it is. */
  async end(record: JobRecord, log: string): Promise<void> {
    const own = this.#own;
    if (!own) return this.#stores.ledger.history.save(record, log);
    own.known = knownAfter(own.known, { type: 'job-changed', job: record });
    await remember(this.#stores, { ...own, phone: this.#job.phone, job: record, log, isDurable: true });
  }

  #begun(key: string): Known {
    const { phone, record } = this.#job;
    const isBooted = phone.attachment?.state === 'booted';
    const job = { ...record, phone: key };
    return knownAfter(this.#stores.phoneRecords.byKey(key), { type: 'job-began', job, isBooted });
  }

  readonly #isOtherJob = ({ key }: JobRecord): boolean => key !== this.#job.record.key;
}

function shownOf(known: Known): Pick<JobRecord, 'system' | 'data' | 'awaited' | 'adbForced'> {
  const { system, data } = standingOf(known);
  const awaited = known.inJob?.watches ? known.expected?.outcome : undefined;
  return { system, data, awaited, adbForced: known.adbForced && true };
}
