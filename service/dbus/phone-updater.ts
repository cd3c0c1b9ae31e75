import { SlipwayError } from '../../core/errors.ts';
import type { PathChoice, ResetOrder } from '../../core/order/order.ts';
import type { Phone } from '../../core/phone/phone.ts';
import type { Station } from '../../core/station/station.ts';
import { utcSeconds } from '../system-image/reading.ts';
import {
  asDownloaded,
  type Finding,
  findUpdate,
  HINDRANCES,
  informationOf,
  informationOfKnown,
  installedOn,
} from './finding.ts';
import type { Downloaded, Notes } from './notes.ts';
import { PhoneView } from './phone-view.ts';
import { type Information, PAUSED, reasonOf, type Send, type Updater } from './protocol.ts';
import { Transfer } from './transfer.ts';

const WORKING = 'The phone is being updated or reset.';

/** The interface's states for one phone: checked, downloading, downloaded, failed. The station does the work. */
export class PhoneUpdater implements Updater {
  readonly #station: Station;
  readonly #phone: PhoneView;
  readonly #notes: Notes;
  readonly #send: Send;
  /** Undefined before a check, and null where there is no update. */
  #finding: Finding | null | undefined;
  #checking: { readonly stop: AbortController; thenDownload: boolean } | undefined;
  #transfer: Transfer | undefined;
  #work: Promise<void> | undefined;
  #meteredAllowed = false;

  constructor(station: Station, notes: Notes, choice: PathChoice, send: Send) {
    this.#station = station;
    this.#phone = new PhoneView(station, choice);
    this.#notes = notes;
    this.#send = send;
  }

  get phone(): Phone | undefined {
    return this.#phone.attached;
  }

  /** The same physical phone on its newest connection. Work that has begun keeps the one that it began with. */
  set phone(phone: Phone) {
    if (!this.#work) this.#phone.attached = phone;
  }

  get isBusy(): boolean {
    return Boolean(this.#checking ?? this.#transfer ?? this.#work);
  }

  check(): void {
    this.#notes.change({ lastCheck: utcSeconds(new Date()) });
    if (this.#work) return this.#status(false, WORKING);
    if (!this.#transfer) return void (this.#checking ?? this.#check());
    const { isPaused } = this.#transfer;
    this.#status(!isPaused, isPaused ? PAUSED : '');
    this.#transfer.report();
  }

  download(): void {
    if (this.#transfer) this.#transfer.setPaused(false);
    else if (this.#checking) this.#checking.thenDownload = true;
    else if (this.#finding && !this.#notes.now.failed && !this.#work) void this.#download(this.#finding);
  }

  allowMetered(): void {
    if (this.#transfer) return;
    this.#meteredAllowed = true;
    if (this.#finding?.hindrance === 'metered' && !this.#downloaded) this.download();
  }

  pause(): string {
    this.#transfer?.setPaused(true);
    return '';
  }

  cancel(): string {
    if (this.#work) return `${WORKING} That cannot be cancelled from here.`;
    const [checking, transfer] = [this.#checking, this.#transfer];
    this.#stop();
    if (checking) this.#status(false, 'The check was cancelled.');
    if (transfer) this.#fail('The download was cancelled.');
    return '';
  }

  apply(): void {
    if (this.#work) return;
    const downloaded = this.#downloaded;
    if (!downloaded || this.#notes.now.failed) return this.#send('Applied', false);
    if (this.#checking) this.cancel();
    this.#work = this.#apply(downloaded).then((applied) => {
      this.#work = undefined;
      this.#send('Applied', applied);
    });
  }

  /** Resolves as the phone reboots. The job goes on, and the history has its end. */
  reset(kind: ResetOrder['kind']): Promise<void> {
    if (this.#work) throw new SlipwayError('busy', WORKING);
    this.cancel();
    return new Promise((resolve, reject) => {
      const rebooting = (): void => resolve(this.#send('Rebooting', true));
      this.#work = this.#phone
        .work({ kind }, rebooting)
        .then(() => resolve(), reject)
        .finally(() => (this.#work = undefined));
    });
  }

  async information(): Promise<Information> {
    const information = informationOf(await this.#phone.read(), this.#finding, this.#notes.now.lastCheck);
    const known = this.phone && this.#station.stores.phoneRecords.viewOf(this.phone);
    return { ...information, ...(known && informationOfKnown(known)) };
  }

  async channels(): Promise<string[]> {
    return (await this.#phone.channels()).filter(({ hidden }) => !hidden).map(({ name }) => name);
  }

  async setChannel(channel: string): Promise<boolean> {
    if (!(await this.#phone.channels()).some(({ name }) => name === channel) || this.#work) return false;
    if (channel !== (await this.#phone.read()).channel) this.#choose({ channel });
    return true;
  }

  setBuild(build: number): void {
    if (build < 0)
      throw new SlipwayError('usage', `There is no build ${build}.`, { remedy: 'Give 0 or more.' });
    if (build !== this.#phone.choice.build) this.#choose({ build });
  }

  async close(): Promise<void> {
    this.#stop();
    await this.#work;
  }

  /** Undefined too where the cache has since let go of a file. */
  get #downloaded(): Downloaded | undefined {
    const { downloaded } = this.#notes.now;
    return downloaded && this.#station.cache.missingBytes(downloaded.files) === 0 ? downloaded : undefined;
  }

  async #check(): Promise<void> {
    const checking = (this.#checking = { stop: new AbortController(), thenDownload: false as boolean });
    const { signal } = checking.stop;
    this.#notes.change({ failed: false });
    try {
      const finding = await findUpdate(
        this.#station,
        await this.#phone.read(signal),
        this.#phone.choice,
        signal,
      );
      signal.throwIfAborted();
      [this.#checking, this.#finding] = [undefined, finding];
      this.#announce(finding, checking.thenDownload);
    } catch (error) {
      if (signal.aborted) return;
      [this.#checking, this.#finding] = [undefined, undefined];
      this.#status(false, reasonOf(error));
      this.#fail(reasonOf(error));
    }
  }

  #announce(finding: Finding | null, wanted: boolean): void {
    const [had, found] = [this.#downloaded, finding && asDownloaded(finding, finding.offer.path.plan)];
    if (had && had.offered === found?.offered && had.from === found.from) {
      this.#status(false, '');
      return this.#succeed(had);
    }
    // ApplyUpdate must not install something else than the last check announced.
    this.#notes.change({ downloaded: undefined });
    if (!finding) return this.#status(false, '');
    const { hindrance } = finding;
    const lifted = wanted || (hindrance === 'metered' && this.#meteredAllowed);
    if (hindrance && !lifted) return this.#status(false, HINDRANCES[hindrance]);
    this.#status(true, '');
    void this.#download(finding);
  }

  async #download(finding: Finding): Promise<void> {
    let transfer: Transfer | undefined;
    this.#meteredAllowed = false;
    this.#notes.change({ downloaded: undefined });
    try {
      transfer = this.#transfer = new Transfer(this.#station, finding.offer, this.#send);
      const plan = await transfer.done;
      if (this.#transfer === transfer) this.#succeed(asDownloaded(finding, plan));
    } catch (error) {
      if (this.#transfer === transfer) this.#fail(reasonOf(error));
    } finally {
      if (this.#transfer === transfer) this.#transfer = undefined;
    }
  }

  async #apply({ choice, target, from }: Downloaded): Promise<boolean> {
    try {
      const now = await this.#phone.read();
      if (now.phone?.mode === 'booted' && installedOn(now) !== from) {
        this.#fail('The phone has changed since this update was downloaded. Check again.');
        return false;
      }
      const rebooting = (): void => this.#send('Rebooting', true);
      // Pinned, since the server may have published a newer build in the meantime.
      const { outcome } = await this.#phone.work({ kind: 'update', ...choice }, rebooting, {
        pin: () => Promise.resolve(target),
      });
      this.#notes.change({ downloaded: undefined });
      this.#phone.forgetBuild();
      this.#finding = null;
      return outcome === 'updated';
    } catch (error) {
      this.#fail(reasonOf(error));
      return false;
    }
  }

  #choose(change: PathChoice): void {
    if (this.#work) throw new SlipwayError('busy', WORKING);
    this.cancel();
    this.#phone.choose(change);
    this.#finding = undefined;
    this.#notes.change({ downloaded: undefined });
  }

  #stop(): void {
    if (this.#checking) this.#finding = undefined;
    this.#checking?.stop.abort();
    this.#transfer?.cancel();
    [this.#checking, this.#transfer] = [undefined, undefined];
  }

  #status(downloading: boolean, reason: string): void {
    const { target = null, size = 0 } = this.#finding?.offer.path.plan ?? {};
    const { lastUpdate } = this.#phone;
    this.#send(
      'UpdateAvailableStatus',
      target !== null,
      downloading,
      `${target ?? ''}`,
      size,
      lastUpdate,
      reason,
    );
  }

  #succeed(downloaded: Downloaded): void {
    this.#notes.change({ downloaded, failures: 0 });
    this.#send('UpdateDownloaded');
  }

  #fail(reason: string): void {
    const failures = (this.#notes.now.failures ?? 0) + 1;
    this.#notes.change({ failures, failed: true });
    this.#send('UpdateFailed', failures, reason);
  }
}
