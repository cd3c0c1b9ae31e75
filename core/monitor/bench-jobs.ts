import { Emitter } from '../async/emitter.ts';
import type { Job } from '../job/job.ts';
import type { JobServices } from '../job/runner.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { OfferView } from './card.ts';
import type { IdleReading, Place } from './facts.ts';
import { type Occupant, type Whereabouts, whereaboutsOf } from './whereabouts.ts';

/** Points at a job that the bench shows. What came of the job is always read from the store. */
export interface BenchJob {
  readonly key: string;
  /** Of a job of this process. It has what is not stored: the progress, the checks and the password. */
  readonly handle?: Job;
  /** What the phone's card had when the job began. */
  readonly before?: { readonly reading?: IdleReading; readonly offer?: OfferView };
  /** Where its phone was last seen. */
  place: Place;
  /** The phone has started since the job, so from then on its absence means that it was unplugged. */
  hasStarted?: boolean;
  goneAt?: number;
  /** Its order was among the phone's unfinished ones. */
  wasUnfinished?: boolean;
}

export interface Located<O extends Occupant> {
  readonly job: BenchJob;
  readonly record: JobRecord;
  readonly whereabouts: Whereabouts<O>;
}

/** Of phones that are away, which a line would otherwise gather without end. */
const MAX_AWAY = 100;

/** The last job of each phone on the bench, whichever process of this station ran it. */
export class BenchJobs {
  /** A job has ended or was amended, in any process. */
  readonly finished = new Emitter();
  readonly #services: JobServices;
  /** By the job's key. */
  readonly #jobs = new Map<string, BenchJob>();
  /** This process's jobs whose end the history has not told yet. That must not bring back one that was cleared. */
  readonly #ownJobs = new Set<string>();
  #lastEvent: number | undefined;

  constructor(services: JobServices) {
    this.#services = services;
  }

  get size(): number {
    return this.#jobs.size;
  }

  add(handle: Job, before: BenchJob['before']): void {
    const { id, serial, port } = handle.phone;
    const { key } = handle.record;
    this.#ownJobs.add(key);
    this.#jobs.set(key, { key, handle, before, place: { id, serial, port } });
  }

  /** Keeps a stored job on the bench, so that its end shows there too. */
  show({ key, serial, port }: JobRecord): void {
    const id = port === null || this.#services.phones.isOwnSerial(serial) ? serial : `${serial}@${port}`;
    if (!this.#jobs.has(key)) this.#jobs.set(key, { key, place: { id, serial, port: port ?? undefined } });
  }

  remove(key: string): void {
    this.#jobs.delete(key);
  }

  /** Learns of other processes' jobs and, the first time, of the orders that earlier ones left unfinished. */
  async catchUp(): Promise<void> {
    const { phoneRecords, ledger } = this.#services.stores;
    const { history } = ledger.own;
    if (this.#lastEvent === undefined) phoneRecords.unfinished().forEach((record) => this.show(record));
    this.#lastEvent ??= await history.lastFinished();
    const [running, finished] = await Promise.all([history.running(), history.finished(this.#lastEvent)]);
    const ofOthers = finished.map(({ record }) => record).filter(({ key }) => !this.#ownJobs.delete(key));
    for (const record of [...running, ...ofOthers]) this.show(record);
    this.#lastEvent = finished.at(-1)?.event ?? this.#lastEvent;
    if (finished.length > 0) this.finished.emit();
  }

  /** One job for each phone: the one that runs, or else the one that ended last. The newest comes first. */
  locate<O extends Occupant>(occupants: readonly O[]): Located<O>[] {
    const timeOf = ({ endedAt, startedAt }: JobRecord): string => endedAt ?? startedAt;
    const isRunning = ({ outcome }: JobRecord): number => Number(outcome === null);
    const all = [...this.#jobs.values()]
      .flatMap((job) => {
        const record = this.#recordOf(job);
        return record ? { job, record } : [];
      })
      .sort(
        ({ record: a }, { record: b }) => isRunning(b) - isRunning(a) || timeOf(b).localeCompare(timeOf(a)),
      );
    const last = [...Map.groupBy(all, ({ record }) => record.phone).values()].flatMap(([one]) => one ?? []);
    return last.map(({ job, record }) => {
      const { identities = [] } = this.#services.stores.phoneRecords.byKey(record.phone);
      const sought = { key: record.phone, serial: job.place.serial, port: job.place.port, identities };
      return { job, record, whereabouts: whereaboutsOf(sought, occupants) };
    });
  }

  /** Notes where each phone is, and forgets the results of phones that have left the bench. */
  update(occupants: readonly (Occupant & { readonly place?: Place })[]): void {
    const kept = new Set<BenchJob>();
    let away = 0;
    for (const located of this.locate(occupants)) {
      const { job, record, whereabouts } = located;
      const { is, occupant } = whereabouts;
      const { unfinished } = this.#services.stores.phoneRecords.viewByKey(record.phone);
      const isPresent = is === 'here' || is === 'unproven';
      const isWanted = unfinished !== null || !this.#isOutdated(located);
      if (record.outcome === null || (isWanted && (isPresent || ++away <= MAX_AWAY))) kept.add(job);
      job.wasUnfinished ||= unfinished?.key === record.key;
      if (is === 'here' && !job.handle?.isRunning)
        job.place = occupant.place ?? { ...job.place, port: occupant.port };
      if (record.outcome === null) continue;
      if (is === 'replaced') job.place = { ...job.place, port: undefined };
      job.goneAt = isPresent ? undefined : (job.goneAt ?? performance.now());
      job.hasStarted ||= isPresent && occupant.isStarted;
    }
    for (const job of this.#jobs.values()) if (!kept.has(job) && !job.handle?.isRunning) this.remove(job.key);
  }

  /** For a phone with no unfinished order. A result says nothing of a phone that somebody may have used since. */
  #isOutdated({ job, record, whereabouts: { is } }: Located<Occupant>): boolean {
    const { stores, timings } = this.#services;
    const { goneAt, hasStarted, wasUnfinished } = job;
    // Another station has done the order, or another window has given it up.
    if (record.error && wasUnfinished) return true;
    if (is === 'replaced') return true;
    const goneMs = performance.now() - (goneAt ?? Infinity);
    if (hasStarted) return goneMs > timings.reconnectMs;
    // A wiped phone may be in its slot with nothing to show for it, so its result stays while the slot seems empty.
    return is !== 'absent' && goneMs > stores.settings.value('upgrade_boot_timeout') * 1000;
  }

  #recordOf({ key, handle }: BenchJob): JobRecord | undefined {
    if (handle?.isRunning) return handle.record;
    const stored = this.#services.stores.phoneRecords.job(key);
    // A result that could not be stored, as on a full disk, must still be shown.
    return !stored || stored.error?.code === 'interrupted' ? (handle?.record ?? stored) : stored;
  }
}
