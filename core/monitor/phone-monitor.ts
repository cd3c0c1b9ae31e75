import { Emitter } from '../async/emitter.ts';
import { type Problem, problemOf, SlipwayError } from '../errors.ts';
import { dismiss } from '../home/remember.ts';
import type { Job } from '../job/job.ts';
import type { JobServices } from '../job/runner.ts';
import { checkFields, mergeFields } from '../ledger/fields.ts';
import type { Fields } from '../ledger/record.ts';
import { isSafe } from '../ledger/known/safe.ts';
import { Phone } from '../phone/phone.ts';
import type { UsbDevice, UsbWatch } from '../phone/usb.ts';
import type { Offer } from '../plan/offer.ts';
import { msg } from '../text/message.ts';
import { AutoDownload } from './auto-download.ts';
import { BenchJobs } from './bench-jobs.ts';
import { type CardSources, cardOf, type PhoneCard } from './card.ts';
import { byPort } from './facts.ts';
import { IdlePhone, type Surroundings } from './idle-phone.ts';
import { type BenchOccupant, occupantsOf, sourcesOfCards } from './occupants.ts';
import type { Prefetch } from './prefetch.ts';
import { type Retry, retryAfter } from './retry.ts';

export interface BenchView {
  readonly phones: readonly PhoneCard[];
  readonly sightings: readonly UsbDevice[];
  /** Why phones cannot be seen, such as a missing adb. */
  readonly problem: Problem | null;
  /** Why automatic checks or downloads fail, once `failures_before_warning` have in a row. */
  readonly warning: Problem | null;
}

export interface MonitorServices extends JobServices {
  prefetch(offer: Offer): Prefetch;
}

const REFRESH_MS = 60_000;
/** Nothing tells when another process has changed the store, or a screen has been unlocked. */
const POLL_MS = 1000;
/** With more jobs than this, their phones are located at each poll only, since every change would read all their records. */
const MAX_JOBS_TO_LOCATE_AT_ONCE = 32;

/** A live card for each phone: it reads phones as they come, finds their updates, and follows runs that nobody watches. */
export class PhoneMonitor implements Disposable {
  /** Often. A listener should gather these before it asks for the view. */
  readonly changed = new Emitter();
  /** A job has ended or was amended, in any process. */
  readonly jobsFinished: Emitter;
  /** Resolves once the attached phones and the unfinished orders have their cards. */
  readonly ready: Promise<void>;
  readonly #services: MonitorServices;
  readonly #usb: UsbWatch | undefined;
  readonly #surroundings: Surroundings;
  readonly #jobs: BenchJobs;
  /** By connection. */
  readonly #idle = new Map<string, IdlePhone>();
  readonly #held = new DisposableStack();
  #storeProblem: Problem | undefined;

  constructor(services: MonitorServices, usb?: UsbWatch) {
    const { phones, servers, stores, runner } = services;
    const autoDownload = new AutoDownload(stores.settings, (offer) => services.prefetch(offer));
    this.#services = services;
    this.#usb = this.#held.use(usb);
    this.#jobs = new BenchJobs(services);
    this.jobsFinished = this.#jobs.finished;
    this.#surroundings = {
      services,
      autoDownload: this.#held.use(autoDownload),
      onChange: () => this.#look(),
    };
    const subscriptions = [
      runner.started.on((job) => this.#watch(job)),
      ...[phones, usb].map((source) => source?.changed.on(() => this.#look())),
      ...[stores.slots, stores.modelNames, stores.ledger.history, autoDownload].map(({ changed }) =>
        changed.on(() => this.changed.emit()),
      ),
      ...[servers, stores.overrides, stores.settings].map(({ changed }) => changed.on(() => this.#readAll())),
    ];
    for (const stop of subscriptions) if (stop) this.#held.defer(stop);
    this.#held.use(setInterval(() => this.#readAll(), REFRESH_MS));
    this.#held.use(setInterval(() => void this.#poll(), POLL_MS));
    this.#held.defer(() => this.#idle.forEach((idle) => idle[Symbol.dispose]()));
    // A failure shows as `problem`, and the tracker keeps trying.
    this.ready = Promise.allSettled([phones.start(), phones.watchBootloaders()]).then(() => this.#poll());
  }

  get view(): BenchView {
    const { phones, stores } = this.#services;
    const cards = this.#sources().map((sources) => cardOf(stores, sources));
    const hasCard = ({ port }: UsbDevice): boolean =>
      cards.some(
        (card) =>
          card.port === port &&
          card.state === 'absent' &&
          (card.lastResultHere ?? card.job?.record)?.data === 'wiped',
      );
    return {
      phones: cards.sort(byPort),
      // A wiped phone has developer mode off, which needs nobody.
      sightings:
        this.#usb?.besides(phones.list()).filter((device) => device.kind !== 'mtp' || !hasCard(device)) ?? [],
      problem: phones.problem ?? this.#storeProblem ?? null,
      warning: this.#surroundings.autoDownload.warning,
    };
  }

  /** The job on a phone's card, with its handle where this process ran it. */
  jobOf(name: string): CardSources['last'] {
    const sources = this.#sourcesOf(name);
    const record = sources && cardOf(this.#services.stores, sources).job?.record;
    return record && (record === sources.last?.record ? sources.last : { record });
  }

  /** Undefined where no job has failed on that phone. */
  retryOf(name: string): Retry | undefined {
    return retryAfter(this.jobOf(name));
  }

  /** Keeps fields for the next job of an idle phone, while it stays plugged in. An empty value removes one. */
  setNextFields(name: string, fields: Fields): void {
    const id = this.#sourcesOf(name)?.place.id;
    const idle = [...this.#idle.values()].find(({ attachment }) => attachment.id === id);
    if (!idle) {
      throw new SlipwayError(
        'usage',
        msg('{phone} is not plugged in, or its job has begun.', { phone: name }),
        {
          remedy: msg('Add the field to its job.'),
        },
      );
    }
    idle.nextFields = mergeFields(idle.nextFields, checkFields(fields));
    this.changed.emit();
  }

  /** Reads every idle phone and the server again. */
  async refresh(): Promise<void> {
    const [repository] = await Promise.allSettled([Promise.try(() => this.#services.servers.repository())]);
    if (repository.status === 'fulfilled') repository.value.refresh();
    this.#services.recipes.refresh();
    this.#readAll();
  }

  /**
   * Clears results and unfinished orders from their cards. The history keeps them.
   * An attached phone with a waiting wipe or an incomplete system is passed over.
   */
  async dismiss(names: readonly string[]): Promise<void> {
    // Otherwise the next poll would bring back a job that has only just ended.
    await this.#jobs.catchUp();
    for (const name of names) {
      const { last, known, place } = this.#sourcesOf(name) ?? {};
      if (last?.record.outcome === null || (known && !isSafe(known) && place?.state)) continue;
      // A failure that hid another unfinished order is dismissed alone, so that the other is seen first.
      const isHidden = last?.record.error && known?.unfinished?.key !== last.record.key;
      if (last) this.#jobs.remove(last.record.key);
      if (known?.unfinished && isHidden) this.#jobs.show(known.unfinished);
      else if (known?.unfinished) await dismiss(this.#services.stores, known.unfinished.phone);
    }
    this.#look();
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  #occupants(): BenchOccupant[] {
    return occupantsOf(this.#services, [...this.#idle.values()], this.#usb);
  }

  #sources(): CardSources[] {
    const occupants = this.#occupants();
    return sourcesOfCards(this.#services.stores.phoneRecords, occupants, this.#jobs.locate(occupants));
  }

  #sourcesOf(name: string): CardSources | undefined {
    const all = this.#sources();
    return all.find(({ place }) => place.id === name) ?? all.find(({ place }) => place.serial === name);
  }

  #watch(job: Job): void {
    const { reading, offer, nextFields } = this.#idle.get(job.phone.attachment?.connection ?? '') ?? {};
    if (nextFields) job.note({ fields: mergeFields(nextFields, job.record.fields) });
    this.#jobs.add(job, { reading, offer });
    job.changed.on(() => this.changed.emit());
    void job.ended.then(() => this.#look(job.phone));
    this.#look();
  }

  #readAll(): void {
    for (const idle of this.#idle.values()) idle.markStale();
    this.#look();
  }

  async #poll(): Promise<void> {
    try {
      if (this.#held.disposed) return;
      await this.#jobs.catchUp();
      this.#jobs.update(this.#occupants());
      for (const idle of this.#idle.values()) idle.poll();
      this.#storeProblem = undefined;
    } catch (error) {
      this.#storeProblem = problemOf(error);
    }
    this.#look();
  }

  /** `released` is the phone of a job that has just ended. It knows its ids, which it may no longer show. */
  #look(released?: Phone): void {
    if (this.#held.disposed) return;
    try {
      this.#matchConnections(released);
      if (this.#jobs.size <= MAX_JOBS_TO_LOCATE_AT_ONCE) this.#jobs.update(this.#occupants());
      for (const idle of this.#idle.values()) idle.readIfStale();
    } catch (error) {
      this.#storeProblem = problemOf(error);
    }
    this.changed.emit();
  }

  #matchConnections(released: Phone | undefined): void {
    const { phones, runner } = this.#services;
    const busy = new Set(runner.running.map(({ phone }) => phone.attachment?.connection));
    const own = released?.isConnected ? released.attachment?.connection : undefined;
    for (const [connection, idle] of this.#idle) {
      if (phones.onConnection(connection) && !busy.has(connection) && connection !== own) continue;
      idle[Symbol.dispose]();
      this.#idle.delete(connection);
    }
    for (const attachment of phones.list().filter(({ connection }) => !busy.has(connection))) {
      const { connection, id } = attachment;
      const phone = (): Phone => (released && connection === own ? released : new Phone(phones, id));
      const idle = this.#idle.get(connection) ?? new IdlePhone(this.#surroundings, attachment, phone());
      idle.attachment = attachment;
      this.#idle.set(connection, idle);
    }
  }
}
