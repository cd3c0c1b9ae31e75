import { Emitter } from '../../core/async/emitter.ts';
import { never } from '../../core/async/wait.ts';
import { messageOf } from '../../core/errors.ts';
import type { PathChoice } from '../../core/order/order.ts';
import type { Phone } from '../../core/phone/phone.ts';
import type { Station } from '../../core/station/station.ts';
import { logJob } from '../system-image/job-log.ts';
import type { Log } from '../system-image/log.ts';
import { awaitPhones } from '../system-image/reading.ts';
import { BusSettings } from './bus-settings.ts';
import { PhoneUpdater } from './phone-updater.ts';
import { type Backend, ROOT_PATH, type Signal, type Updater } from './protocol.ts';
import { type Name, Updaters } from './updaters.ts';

export interface StationBackendOptions {
  /** The root object's phone. Default: the only one attached. */
  readonly serial?: string;
  readonly choice: PathChoice;
  readonly log: Log;
}

const SETTINGS_POLL_MS = 400;

/** A station's phones as objects on the bus. */
export class StationBackend implements Backend, Disposable {
  readonly signalled: Backend['signalled'] = new Emitter();
  readonly childrenChanged: Emitter;
  readonly #station: Station;
  readonly #options: StationBackendOptions;
  readonly #settings: BusSettings;
  readonly #updaters: Updaters;
  readonly #phonesSeen: Promise<void>;
  readonly #held = new DisposableStack();
  /** The phone that the root last stood for. */
  #rootName: Name;

  constructor(station: Station, options: StationBackendOptions) {
    this.#station = station;
    this.#options = options;
    this.#updaters = new Updaters(station, (notes) => {
      const updater = new PhoneUpdater(station, notes, options.choice, (...signal) =>
        this.#send(updater, signal),
      );
      return updater;
    });
    this.childrenChanged = station.phones.changed;
    this.#phonesSeen = awaitPhones(station, never());
    this.#settings = new BusSettings(station.stores.settings);
    this.#settings.changed.on(({ key, value }) =>
      this.signalled.emit({ paths: [ROOT_PATH, ...this.children], signal: ['SettingChanged', key, value] }),
    );
    this.#held.use(setInterval(() => this.#lookAtSettings(), SETTINGS_POLL_MS));
    this.#held.defer(station.started.on((job) => logJob(options.log, job)));
  }

  get children(): string[] {
    return [...new Set(this.#phones.flatMap(({ id, serial }) => [serial, id]))].map(pathOf);
  }

  get isBusy(): boolean {
    return this.#updaters.all.some(({ isBusy }) => isBusy);
  }

  async updaterAt(path: string): Promise<Updater> {
    if (path !== ROOT_PATH) return this.#updaters.named(nameOf(path));
    await this.#phonesSeen;
    return this.#updaters.named((this.#rootName = this.#findRoot()));
  }

  getSetting(key: string): string {
    return this.#settings.get(key);
  }

  setSetting(key: string, value: string): void {
    this.#settings.set(key, value);
  }

  async close(): Promise<void> {
    await Promise.all(this.#updaters.all.map((updater) => updater.close()));
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  /** A phone that restarts for its job has not left the bench, whatever serial its recovery gives. */
  get #phones(): Pick<Phone, 'id' | 'serial'>[] {
    const { phones, runner } = this.#station;
    const idle = phones.list().filter((attachment) => !runner.on(attachment));
    const busy = this.#updaters.all.flatMap(({ phone, isBusy }) => (phone && isBusy ? [phone] : []));
    return [...new Map([...idle, ...busy].map((phone) => [phone.id, phone])).values()];
  }

  #findRoot(): Name {
    if (this.#options.serial !== undefined) return this.#options.serial;
    // Plugging in a second phone does not take the first from a client in mid-download.
    if (this.#updaters.lastNamed(this.#rootName)?.isBusy) return this.#rootName;
    const [only, ...others] = this.#phones;
    return others.length === 0 ? only?.id : undefined;
  }

  #send(from: PhoneUpdater, signal: Signal): void {
    const { id, serial } = from.phone ?? {};
    const isFrom = (name: Name): boolean => this.#updaters.lastNamed(name) === from;
    const names = [...new Set([id, serial])].filter((name) => name !== undefined).filter(isFrom);
    const isRoot = isFrom(this.#rootName) || isFrom(this.#findRoot());
    this.signalled.emit({ paths: [...(isRoot ? [ROOT_PATH] : []), ...names.map(pathOf)], signal });
  }

  #lookAtSettings(): void {
    try {
      this.#settings.look();
    } catch (error) {
      this.#options.log.write('warning', `The settings cannot be read: ${messageOf(error)}`);
    }
  }
}

/** A path holds only letters, digits and `_`, so any other byte of a name is written as `_` and its hex. */
function pathOf(name: string): string {
  const escape = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '_$&');
  return `${ROOT_PATH}/${name.replace(/[^A-Za-z0-9]+/g, escape)}`;
}

function nameOf(path: string): string {
  return decodeURIComponent(path.slice(ROOT_PATH.length + 1).replaceAll('_', '%'));
}
