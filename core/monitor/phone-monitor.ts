import { Emitter } from '../async/emitter.ts';
import { abortable } from '../async/wait.ts';
import { hasCode, type Problem, problemOf } from '../errors.ts';
import { type Identity, modeOf } from '../phone/phone.ts';
import { unreachable } from '../phone/presence.ts';
import type { UsbDevice, UsbWatch } from '../phone/usb.ts';
import { suggestChannel } from '../repository/channels.ts';
import { hindranceToDownload } from './auto-download.ts';
import { byPort, factsOf, type OfferView, type PhoneCard, viewOfOffer } from './card.ts';
import type { Job } from '../job/job.ts';
import { type Offer, offerFor } from '../ota/preview.ts';
import type { Station } from '../station/station.ts';
import { channelOf, modelOf } from '../job/context.ts';

export interface BenchView {
  readonly phones: readonly PhoneCard[];
  readonly sightings: readonly UsbDevice[];
  /** Why phones cannot be seen, such as a missing adb. */
  readonly problem: Problem | null;
  /** Why automatic checks or downloads fail, once `failures_before_warning` have in a row. */
  readonly warning: Problem | null;
}

interface Entry {
  port?: string;
  /** The connection and state that were last read. */
  readOn?: string;
  reading?: AbortController;
  checking?: boolean;
  identity?: Identity;
  offer?: OfferView;
  problem?: Problem;
  job?: Job;
}

const REFRESH_MS = 60_000;
/** Results of phones that have been unplugged, which a line would otherwise gather without end. */
const MAX_DEPARTED = 100;

/** A live card for each phone: it reads phones as they come, finds their updates, and downloads ahead. */
export class PhoneMonitor implements Disposable {
  /** Often. A listener should gather these before it asks for the view. */
  readonly changed = new Emitter();
  readonly #station: Station;
  readonly #usb: UsbWatch | undefined;
  readonly #entries = new Map<string, Entry>();
  /** Paths that were fetched ahead. One that a person cancelled is not begun again. */
  readonly #fetched = new Set<string>();
  readonly #held = new DisposableStack();
  #failures = 0;
  #lastFailure: Problem | null = null;

  constructor(station: Station, usb?: UsbWatch) {
    const { phones, servers, stores } = station;
    this.#station = station;
    this.#usb = this.#held.use(usb);
    const subscriptions = [
      phones.changed.on(() => this.#survey()),
      station.started.on((job) => this.#watch(job)),
      stores.slots.changed.on(() => this.changed.emit()),
      usb?.changed.on(() => this.changed.emit()),
      ...[servers.changed, stores.overrides.changed, stores.settings.changed].map((source) =>
        source.on(() => this.#readAll()),
      ),
    ];
    for (const stop of subscriptions) if (stop) this.#held.defer(stop);
    this.#held.use(setInterval(() => this.#readAll(), REFRESH_MS));
    this.#held.defer(() => this.#entries.forEach(({ reading }) => reading?.abort()));
    // A failure shows as `problem`, and the source keeps trying.
    void Promise.allSettled([phones.start()]).then(() => this.#held.disposed || this.#survey());
  }

  get view(): BenchView {
    const { phones, stores } = this.#station;
    const most = stores.settings.value('failures_before_warning');
    return {
      phones: [...this.#entries].map(([serial, entry]) => this.#cardOf(serial, entry)).sort(byPort),
      sightings: this.#usb?.besides(phones.list()) ?? [],
      problem: phones.problem ?? null,
      warning: this.#failures >= Math.max(most, 1) ? this.#lastFailure : null,
    };
  }

  /** A phone's running job, or its last. */
  jobOf(serial: string): Job | undefined {
    return this.#entries.get(serial)?.job;
  }

  /** Reads every idle phone and the server again. */
  async refresh(): Promise<void> {
    const [repository] = await Promise.allSettled([Promise.try(() => this.#station.servers.repository())]);
    if (repository.status === 'fulfilled') repository.value.refresh();
    this.#readAll();
  }

  /** Clears results from their cards. The history keeps them. */
  dismiss(serials: readonly string[]): void {
    for (const [serial, entry] of this.#entries)
      if (serials.includes(serial) && !entry.job?.isRunning) entry.job = undefined;
    this.#survey();
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  #cardOf(serial: string, { port, identity, offer, problem, checking = false, job }: Entry): PhoneCard {
    const attachment = this.#station.phones.find(serial);
    const blocked =
      attachment && !modeOf(attachment) && !job?.isRunning
        ? unreachable(serial, attachment).toJSON()
        : undefined;
    const facts = factsOf(this.#station.stores, serial, attachment ?? { port }, identity);
    const least = this.#station.stores.settings.value('apply_min_battery');
    return {
      ...facts,
      chargeTo: (facts.battery ?? least) < least ? least : null,
      model: facts.model ?? job?.record.model ?? null,
      checking,
      offer: offer ?? null,
      problem: blocked ?? problem ?? null,
      job: job?.view ?? null,
    };
  }

  #entryOf(serial: string): Entry {
    const entry = this.#entries.get(serial) ?? {};
    this.#entries.set(serial, entry);
    return entry;
  }

  #watch(job: Job): void {
    const entry = this.#entryOf(job.serial);
    // A second job for a phone is refused as busy, and must not hide the first.
    if (entry.job?.isRunning) return;
    entry.reading?.abort();
    Object.assign(entry, { job, checking: false, problem: undefined, readOn: undefined });
    const stop = job.changed.on(() => this.changed.emit());
    void job.ended.then(() => {
      stop();
      // What was read before the job no longer describes the phone.
      Object.assign(entry, { offer: undefined, identity: undefined });
      if (!this.#held.disposed) this.#survey();
    });
    this.changed.emit();
  }

  #readAll(): void {
    for (const entry of this.#entries.values()) if (!entry.reading) entry.readOn = undefined;
    this.#survey();
  }

  #survey(): void {
    const { phones } = this.#station;
    const attached = phones.list();
    for (const attachment of attached) {
      const entry = this.#entryOf(attachment.serial);
      const now = `${attachment.connection} ${attachment.state}`;
      entry.port = attachment.port;
      if (entry.readOn === now || entry.job?.isRunning || !modeOf(attachment)) continue;
      entry.readOn = now;
      void this.#read(attachment.serial, entry);
    }
    const taken = new Set(attached.map(({ port }) => port));
    const departed = [...this.#entries].filter(
      ([serial, { job }]) => !phones.find(serial) && !job?.isRunning,
    );
    for (const [at, [serial, entry]] of departed.entries()) {
      entry.reading?.abort();
      Object.assign(entry, { offer: undefined, problem: undefined, checking: false, readOn: undefined });
      // A wiped phone leaves adb, so its result stays until another phone takes its port.
      const replaced = entry.port !== undefined && taken.has(entry.port);
      if (!entry.job || replaced || at < departed.length - MAX_DEPARTED) this.#entries.delete(serial);
    }
    this.changed.emit();
  }

  async #read(serial: string, entry: Entry): Promise<void> {
    entry.reading?.abort();
    const reading = (entry.reading = new AbortController());
    const { signal } = reading;
    entry.checking = entry.offer === undefined && entry.problem === undefined;
    try {
      const identity = await abortable(this.#station.phones.phone(serial).identify(signal), signal);
      entry.identity = identity;
      this.changed.emit();
      const { offer, suggested } = await abortable(this.#findOffer(serial, identity), signal);
      entry.offer = viewOfOffer(offer, suggested);
      entry.problem = undefined;
      if (!suggested && entry.offer.target !== null) void this.#fetchAhead(offer, identity.battery);
      else this.#failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      Object.assign(entry, { offer: undefined, problem: problemOf(error) });
      // What is wrong with one phone is on its card, and says nothing of the bench.
      if (!hasCode(error, 'disconnected', 'unknown-channel', 'unknown-device')) this.#fail(error);
    } finally {
      if (entry.reading === reading) Object.assign(entry, { reading: undefined, checking: false });
      this.changed.emit();
    }
  }

  async #findOffer(serial: string, identity: Identity): Promise<{ offer: Offer; suggested: boolean }> {
    const { stores, servers } = this.#station;
    const known = { ...identity, serial };
    const model = modelOf(stores, known);
    const suggestion =
      model && !channelOf(stores, known)
        ? suggestChannel((await (await servers.repository()).catalogue()).channels, model)
        : undefined;
    const offer = await offerFor(
      this.#station,
      { kind: 'update', channel: suggestion },
      { serial, identity },
    );
    return { offer, suggested: suggestion !== undefined };
  }

  async #fetchAhead(offer: Offer, battery: number | undefined): Promise<void> {
    const key = String(
      offer.course.plan.images.flatMap(({ files }) => files.map(({ checksum }) => checksum)),
    );
    try {
      const hindrance = await hindranceToDownload(this.#station.stores.settings, battery);
      if (!hindrance && !this.#fetched.has(key) && !this.#held.disposed) {
        this.#fetched.add(key);
        await this.#station.prefetch(offer).done;
      }
      this.#failures = 0;
    } catch (error) {
      if (hasCode(error, 'cancelled')) return;
      this.#fetched.delete(key);
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#failures++;
    this.#lastFailure = problemOf(error);
    this.changed.emit();
  }
}
