import { Emitter } from '../async/emitter.ts';
import { abortable } from '../async/wait.ts';
import { hasCode, type Problem, problemOf, SlipwayError } from '../errors.ts';
import type { Job } from '../job/job.ts';
import type { JobServices } from '../job/runner.ts';
import { NOT_UBUNTU_TOUCH } from '../job/selection.ts';
import { offerFor } from '../ota/preview.ts';
import { Phone } from '../phone/phone.ts';
import type { PhoneInfo } from '../phone/session.ts';
import { canBeRead, unreachable } from '../phone/transport.ts';
import type { UsbDevice, UsbWatch } from '../phone/usb.ts';
import { channelOf, type KnownPhone, ownModelOf } from '../plan/model.ts';
import type { Offer } from '../plan/offer.ts';
import { suggestChannel } from '../repository/channels.ts';
import { AutoDownload } from './auto-download.ts';
import {
  byPort,
  factsOf,
  type OfferView,
  type PhoneCard,
  type Place,
  readIdle,
  viewOfOffer,
} from './card.ts';
import type { Prefetch } from './prefetch.ts';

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

interface Entry {
  place: Place;
  /** The connection that was last read. */
  readOn?: string;
  reading?: AbortController;
  checking?: boolean;
  read?: { readonly info?: PhoneInfo; readonly known: KnownPhone };
  offer?: OfferView;
  problem?: Problem;
  job?: Job;
  /** A phone has come since the job ended, and is not yet known to be the job's. */
  unproven?: boolean;
}

const REFRESH_MS = 60_000;
const LOCKED_MS = 2000;
/** Results of phones that have been unplugged, which a line would otherwise gather without end. */
const MAX_DEPARTED = 100;

/** A live card for each phone: it reads phones as they come, finds their updates, and downloads ahead. */
export class PhoneMonitor implements Disposable {
  /** Often. A listener should gather these before it asks for the view. */
  readonly changed = new Emitter();
  readonly #services: MonitorServices;
  readonly #usb: UsbWatch | undefined;
  readonly #autoDownload: AutoDownload;
  /** By the phone's id. */
  readonly #entries = new Map<string, Entry>();
  readonly #held = new DisposableStack();

  constructor(services: MonitorServices, usb?: UsbWatch) {
    const { phones, servers, stores, runner } = services;
    this.#services = services;
    this.#usb = this.#held.use(usb);
    this.#autoDownload = this.#held.use(
      new AutoDownload(stores.settings, (offer) => services.prefetch(offer)),
    );
    const subscriptions = [
      phones.changed.on(() => this.#look()),
      runner.started.on((job) => this.#watch(job)),
      ...[stores.slots, stores.modelNames, this.#autoDownload, usb].map((source) =>
        source?.changed.on(() => this.changed.emit()),
      ),
      ...[servers, stores.overrides, stores.settings].map(({ changed }) => changed.on(() => this.#readAll())),
    ];
    for (const stop of subscriptions) if (stop) this.#held.defer(stop);
    this.#held.use(setInterval(() => this.#readAll(), REFRESH_MS));
    this.#held.defer(() => this.#entries.forEach(({ reading }) => reading?.abort()));
    // A failure shows as `problem`, and the tracker keeps trying.
    void Promise.allSettled([phones.start(), phones.watchBootloaders()]).then(
      () => this.#held.disposed || this.#look(),
    );
  }

  get view(): BenchView {
    const { phones } = this.#services;
    return {
      phones: [...this.#entries.values()].map((entry) => this.#cardOf(entry)).sort(byPort),
      sightings: this.#usb?.besides(phones.list()) ?? [],
      problem: phones.problem ?? null,
      warning: this.#autoDownload.warning,
    };
  }

  /** A phone's running job, or its last. */
  jobOf(name: string): Job | undefined {
    const entry = this.#entryNamed(name);
    return entry?.unproven ? undefined : entry?.job;
  }

  /** Reads every idle phone and the server again. */
  async refresh(): Promise<void> {
    const [repository] = await Promise.allSettled([Promise.try(() => this.#services.servers.repository())]);
    if (repository.status === 'fulfilled') repository.value.refresh();
    this.#services.recipes.refresh();
    this.#readAll();
  }

  /** Clears results from their cards. The history keeps them. */
  dismiss(names: readonly string[]): void {
    for (const entry of names.map((name) => this.#entryNamed(name)))
      if (entry && !entry.job?.isRunning) entry.job = undefined;
    this.#look();
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  #entryNamed(name: string): Entry | undefined {
    return this.#entries.get(name) ?? [...this.#entries.values()].find(({ place }) => place.serial === name);
  }

  #cardOf({
    place: { id, serial, port },
    read,
    offer,
    problem,
    checking = false,
    job: last,
    unproven,
  }: Entry): PhoneCard {
    const { phones, stores } = this.#services;
    const job = unproven ? undefined : last;
    const attachment = job?.isRunning ? job.phone.attachment : phones.find(id);
    const blocked =
      attachment && !canBeRead(attachment) && !job?.isRunning
        ? unreachable(serial, attachment).toJSON()
        : undefined;
    const facts = factsOf(stores, { port, ...attachment, id, serial }, read?.info, read?.known);
    const least = stores.settings.value('apply_min_battery');
    return {
      ...facts,
      chargeTo: (facts.battery ?? least) < least ? least : null,
      model: facts.model ?? job?.record.model ?? null,
      modelName: facts.modelName ?? job?.record.modelName ?? null,
      checking,
      offer: offer ?? null,
      problem: blocked ?? problem ?? null,
      job: job?.view ?? null,
    };
  }

  #entryAt(place: Place): Entry {
    const entry = Object.assign(this.#entries.get(place.id) ?? {}, { place });
    this.#entries.set(place.id, entry);
    return entry;
  }

  #watch(job: Job): void {
    const { id, serial, port } = job.phone;
    // A second job for a phone is refused as busy, and must not hide the first.
    if (this.#entries.get(id)?.job?.isRunning) return;
    const entry = this.#entryAt({ id, serial, port });
    entry.reading?.abort();
    Object.assign(entry, { job, checking: false, problem: undefined, readOn: undefined, unproven: false });
    job.changed.on(() => this.changed.emit());
    void job.ended.then(() => {
      // What was read before the job no longer describes the phone.
      Object.assign(entry, { offer: undefined, read: undefined });
      // The result stays with the phone, which may have another serial or port by now.
      const now = job.phone.isConnected ? job.phone.attachment : undefined;
      if (now && entry.job === job && this.#entries.get(id) === entry && now.id !== id) {
        this.#entries.delete(id);
        this.#entries.set(now.id, entry);
      }
      if (!this.#held.disposed) this.#look();
    });
    this.changed.emit();
  }

  #readAll(): void {
    for (const entry of this.#entries.values()) if (!entry.reading) entry.readOn = undefined;
    this.#look();
  }

  #readAgain(entry: Entry): void {
    entry.readOn = undefined;
    if (!this.#held.disposed) this.#look();
  }

  #look(): void {
    const { phones, runner } = this.#services;
    const busy = new Set(runner.running.map(({ phone }) => phone.attachment?.connection));
    const idle = phones.list().filter(({ connection }) => !busy.has(connection));
    for (const attachment of idle) {
      // Another phone in a running job's place is shown once that job has ended.
      if (this.#entries.get(attachment.id)?.job?.isRunning) continue;
      const entry = this.#entryAt(attachment);
      if (entry.readOn === attachment.connection) continue;
      entry.readOn = attachment.connection;
      entry.unproven = entry.job?.phone.isConnected === false && !phones.isOwnSerial(attachment.serial);
      if (canBeRead(attachment)) void this.#read(new Phone(phones, attachment.id), entry);
    }
    const [ids, ports] = [new Set(idle.map(({ id }) => id)), new Set(phones.list().map(({ port }) => port))];
    const departed = [...this.#entries].filter(([id, { job }]) => !ids.has(id) && !job?.isRunning);
    for (const [at, [id, entry]] of departed.entries()) {
      entry.reading?.abort();
      Object.assign(entry, { offer: undefined, problem: undefined, checking: false, readOn: undefined });
      // A wiped phone leaves adb, so its result stays until another phone takes its port.
      const replaced = entry.unproven || (entry.place.port !== undefined && ports.has(entry.place.port));
      if (!entry.job || replaced || at < departed.length - MAX_DEPARTED) this.#entries.delete(id);
    }
    this.changed.emit();
  }

  async #read(phone: Phone, entry: Entry): Promise<void> {
    const { phoneRecords } = this.#services.stores;
    void this.#services.recipes.learnNames();
    entry.reading?.abort();
    const reading = (entry.reading = new AbortController());
    const { signal } = reading;
    entry.checking = entry.offer === undefined && entry.problem === undefined;
    try {
      const { info, known } = await abortable(readIdle(this.#services.stores, phone, signal), signal);
      if (entry.job?.phone.isConnected === false && entry.job.record.phone !== phoneRecords.keyOf(phone))
        entry.job = undefined;
      Object.assign(entry, { read: { info, known }, unproven: false });
      this.changed.emit();
      if (!info || info.otherSystem) throw new SlipwayError('not-ubuntu-touch', NOT_UBUNTU_TOUCH);
      const { offer, suggested } = await abortable(this.#findOffer(known), signal);
      Object.assign(entry, { offer: viewOfOffer(offer, suggested), problem: undefined });
      void this.#autoDownload.consider(suggested ? undefined : offer, info.battery);
    } catch (error) {
      if (signal.aborted) return;
      Object.assign(entry, { offer: undefined, problem: problemOf(error) });
      // Nothing tells when a screen has been unlocked, or another process has ended its job.
      if (hasCode(error, 'screen-locked', 'busy'))
        setTimeout(() => this.#readAgain(entry), LOCKED_MS).unref();
      // What is wrong with one phone is on its card, and says nothing of the bench.
      else if (!hasCode(error, 'disconnected', 'unknown-channel', 'unknown-device', 'not-ubuntu-touch'))
        this.#autoDownload.fail(error);
    } finally {
      if (entry.reading === reading) Object.assign(entry, { reading: undefined, checking: false });
      this.changed.emit();
    }
  }

  async #findOffer(known: KnownPhone): Promise<{ offer: Offer; suggested: boolean }> {
    const { stores, servers } = this.#services;
    const { channels } = await (await servers.repository()).catalogue();
    const model = ownModelOf(stores, channels, known);
    const channel = model && !channelOf(known) ? suggestChannel(channels, model) : undefined;
    return {
      offer: await offerFor(this.#services, { kind: 'update', channel }, known),
      suggested: channel !== undefined,
    };
  }
}
