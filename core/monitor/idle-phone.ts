import { abortable, sleep } from '../async/wait.ts';
import { hasCode, type Problem, problemOf, SlipwayError } from '../errors.ts';
import type { JobServices } from '../job/runner.ts';
import { NOT_UBUNTU_TOUCH } from '../job/selection.ts';
import { followRun } from '../ota/follow.ts';
import { offerFor } from '../ota/preview.ts';
import { isSafe } from '../ledger/known/safe.ts';
import type { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import type { AttachedPhone } from '../phone/tracker.ts';
import { canBeRead } from '../phone/transport.ts';
import { planInstall } from '../plan/install-plan.ts';
import { channelOf, type KnownPhone, ownModelOf } from '../plan/model.ts';
import type { Offer } from '../plan/offer.ts';
import { suggestChannel } from '../repository/channels.ts';
import type { ImageFile } from '../repository/image-index.ts';
import type { AutoDownload } from './auto-download.ts';
import { type OfferView, viewOfOffer } from './card.ts';
import type { Fields } from '../ledger/record.ts';
import { type IdleReading, readIdle } from './facts.ts';

export interface Surroundings {
  readonly services: JobServices;
  readonly autoDownload: AutoDownload;
  onChange(): void;
}

/** The live reading of one connection that has no job of this process, and the update that is on offer for it. */
export class IdlePhone implements Disposable {
  attachment: AttachedPhone;
  /** Of the phone's record. A phone whose serial is not its own has none until it has been read. */
  key: string | undefined;
  reading: IdleReading | undefined;
  offer: OfferView | undefined;
  problem: Problem | undefined;
  /** Typed for its next job. They go with the connection, so that another phone never gets them. */
  nextFields: Fields | undefined;
  readonly #phone: Phone;
  readonly #surroundings: Surroundings;
  /** A job has just ended on this connection. Another that followed the same run would end the same way. */
  readonly #hadJob: boolean;
  readonly #leaving = new AbortController();
  #isReading = false;
  #isStale = true;
  /** The `changedAt` of the phone's record at the last reading. */
  #recordWas: string | undefined;
  /** With no network, the files that the offer rests on. */
  #cachedFiles: readonly ImageFile[] = [];

  constructor(surroundings: Surroundings, attachment: AttachedPhone, phone: Phone) {
    this.#surroundings = surroundings;
    this.attachment = attachment;
    this.#phone = phone;
    this.#hadJob = phone.known.length > 0;
    if (phone.hasOwnSerial || this.#hadJob) this.key = this.#records.keyOf(phone);
  }

  /**
   * Only its serial ties it to a phone that was wiped and is done. A wipe turns adb off, so one that answers
   * from its system may be another phone, or has been used since.
   */
  get mayNotBeWiped(): boolean {
    if (this.key === undefined || this.reading?.info?.mode !== 'booted') return false;
    const known = this.#records.viewByKey(this.key);
    return (
      known.data === 'wiped' && isSafe(known) && !known.unfinished && this.#records.isUnproven(this.#phone)
    );
  }

  get isChecking(): boolean {
    return this.#isReading && !this.offer && !this.problem;
  }

  markStale(): void {
    this.#isStale = true;
  }

  /** Marks it stale where it may have changed with no new connection. */
  poll(): void {
    const upgrader = this.reading?.info?.upgrader;
    const isBlocked = this.problem?.code === 'screen-locked' || this.problem?.code === 'busy';
    const wasChanged = this.key !== undefined && this.#records.byKey(this.key).changedAt !== this.#recordWas;
    const lostFiles = this.#surroundings.services.cache.missingBytes(this.#cachedFiles) > 0;
    if (!this.#isReading && ((upgrader && isAtWork(upgrader)) || isBlocked || wasChanged || lostFiles))
      this.markStale();
  }

  readIfStale(): void {
    if (!this.#isStale || this.#isReading || !canBeRead(this.attachment)) return;
    [this.#isStale, this.#isReading] = [false, true];
    void this.#read(this.#leaving.signal)
      .catch((error: unknown) => this.#fail(error))
      .finally(() => {
        this.#isReading = false;
        this.#surroundings.onChange();
      });
  }

  [Symbol.dispose](): void {
    this.#leaving.abort();
  }

  get #records(): JobServices['stores']['phoneRecords'] {
    return this.#surroundings.services.stores.phoneRecords;
  }

  async #read(signal: AbortSignal): Promise<void> {
    const { services, autoDownload } = this.#surroundings;
    void services.recipes.learnNames();
    this.#cachedFiles = [];
    if (this.key !== undefined) this.#recordWas = this.#records.byKey(this.key).changedAt;
    const isFirst = !this.reading && !this.#hadJob;
    let reading = await this.#take(signal);
    if (isFirst && (await this.#awaitRun(reading, signal))) reading = await this.#take(signal);
    const { info, known } = reading;
    if (info && !this.#hadJob) followRun(services, this.#phone, info);
    this.#surroundings.onChange();
    signal.throwIfAborted();
    if (!info || info.otherSystem) throw new SlipwayError('not-ubuntu-touch', NOT_UBUNTU_TOUCH);
    const channel = await abortable(this.#suggestChannel(known), signal);
    const found = await abortable(offerFor(services, { kind: 'update', channel }, known), signal);
    const offer = await abortable(this.#withinCache(found), signal);
    [this.offer, this.problem] = [viewOfOffer(offer, channel !== undefined), undefined];
    void autoDownload.consider(channel === undefined ? offer : undefined, info.battery);
  }

  async #take(signal: AbortSignal): Promise<IdleReading> {
    const { stores } = this.#surroundings.services;
    this.reading = await abortable(readIdle(stores, this.#phone, signal), signal);
    // A bootloader shows no id.
    if (this.reading.info) this.key = this.#records.keyOf(this.#phone);
    if (this.key !== undefined) this.#recordWas = this.#records.byKey(this.key).changedAt;
    return this.reading;
  }

  /** A recovery answers a moment before it takes up its command file, so this waits for that. Gives whether it waited. */
  async #awaitRun({ info }: IdleReading, signal: AbortSignal): Promise<boolean> {
    if (info?.mode !== 'recovery' || this.key === undefined) return false;
    const { running, pending, visible } = info.upgrader;
    const mayWait = visible ? pending !== undefined : this.#records.byKey(this.key).expected !== undefined;
    if (running || !mayWait) return false;
    const { pollMs, promptMs } = this.#surroundings.services.timings;
    for (const until = performance.now() + promptMs; performance.now() < until; await sleep(pollMs, signal))
      if ((await this.#phone.probe(signal)).upgrader.running) break;
    return true;
  }

  /** Offline, only a path whose files are all in the cache is on offer. Throws where there is none. */
  async #withinCache(offer: Offer): Promise<Offer> {
    if (!offer.repository.source.isOffline || offer.path.plan.target === null) return offer;
    const path = await planInstall(offer);
    this.#cachedFiles = path.plan.images.flatMap(({ files }) => files);
    return { ...offer, path };
  }

  /** Only for a phone that names no channel. */
  async #suggestChannel(known: KnownPhone): Promise<string | undefined> {
    const { stores, servers } = this.#surroundings.services;
    const { channels } = await (await servers.repository()).catalogue();
    const model = ownModelOf(stores, channels, known);
    return model && !channelOf(known) ? suggestChannel(channels, model) : undefined;
  }

  #fail(error: unknown): void {
    if (this.#leaving.signal.aborted) return;
    [this.offer, this.problem] = [undefined, problemOf(error)];
    // What is wrong with one phone is on its card, and says nothing of the bench.
    const ofPhone = ['screen-locked', 'busy', 'disconnected', 'not-ubuntu-touch'] as const;
    if (!hasCode(error, ...ofPhone, 'unknown-channel', 'unknown-device'))
      this.#surroundings.autoDownload.fail(error);
  }
}
