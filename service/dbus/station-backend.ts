import { Emitter } from '../../core/async/emitter.ts';
import { never } from '../../core/async/wait.ts';
import { messageOf } from '../../core/errors.ts';
import type { PathChoice } from '../../core/order/order.ts';
import type { Station } from '../../core/station/station.ts';
import { logJob } from '../system-image/job-log.ts';
import type { Log } from '../system-image/log.ts';
import { awaitPhones } from '../system-image/reading.ts';
import { BusSettings } from './bus-settings.ts';
import { PhoneUpdater } from './phone-updater.ts';
import { type Backend, ROOT_PATH, type Signal, type Updater } from './protocol.ts';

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
  /** By serial. The one with none answers for the root while it has no phone. */
  readonly #updaters = new Map<string | undefined, PhoneUpdater>();
  readonly #phonesSeen: Promise<void>;
  readonly #held = new DisposableStack();
  /** The phone that the root last stood for. */
  #rootSerial: string | undefined;

  constructor(station: Station, options: StationBackendOptions) {
    this.#station = station;
    this.#options = options;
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
    return this.#serials.map(pathOf);
  }

  get isBusy(): boolean {
    return [...this.#updaters.values()].some(({ isBusy }) => isBusy);
  }

  async updaterAt(path: string): Promise<Updater> {
    if (path !== ROOT_PATH) return this.#updaterOf(serialOf(path));
    await this.#phonesSeen;
    return this.#updaterOf((this.#rootSerial = this.#findRoot()));
  }

  getSetting(key: string): string {
    return this.#settings.get(key);
  }

  setSetting(key: string, value: string): void {
    this.#settings.set(key, value);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#updaters.values()].map((updater) => updater.close()));
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  /** A phone that reboots for its job has not left the bench. */
  get #serials(): string[] {
    const attached = this.#station.phones.list().map(({ serial }) => serial);
    const busy = [...this.#updaters].flatMap(([serial, { isBusy }]) => (serial && isBusy ? [serial] : []));
    return [...new Set([...attached, ...busy])];
  }

  #findRoot(): string | undefined {
    if (this.#options.serial !== undefined) return this.#options.serial;
    // Plugging in a second phone does not take the first from a client in mid-download.
    if (this.#updaters.get(this.#rootSerial)?.isBusy) return this.#rootSerial;
    const [only, ...others] = this.#serials;
    return others.length === 0 ? only : undefined;
  }

  #updaterOf(serial: string | undefined): PhoneUpdater {
    const updater =
      this.#updaters.get(serial) ??
      new PhoneUpdater(this.#station, serial, this.#options.choice, (...signal) =>
        this.#send(serial, signal),
      );
    this.#updaters.set(serial, updater);
    return updater;
  }

  #send(serial: string | undefined, signal: Signal): void {
    const isRoot = serial === this.#rootSerial || serial === this.#findRoot();
    const paths = [...(isRoot ? [ROOT_PATH] : []), ...(serial === undefined ? [] : [pathOf(serial)])];
    this.signalled.emit({ paths, signal });
  }

  #lookAtSettings(): void {
    try {
      this.#settings.look();
    } catch (error) {
      this.#options.log.write('warning', `The settings cannot be read: ${messageOf(error)}`);
    }
  }
}

/** A path holds only letters, digits and `_`, so any other byte of a serial is written as `_` and its hex. */
function pathOf(serial: string): string {
  const escape = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '_$&');
  return `${ROOT_PATH}/${serial.replace(/[^A-Za-z0-9]+/g, escape)}`;
}

function serialOf(path: string): string {
  return decodeURIComponent(path.slice(ROOT_PATH.length + 1).replaceAll('_', '%'));
}
