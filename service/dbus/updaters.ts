import { never } from '../../core/async/wait.ts';
import { Phone } from '../../core/phone/phone.ts';
import type { Station } from '../../core/station/station.ts';
import { Notes } from './notes.ts';
import type { PhoneUpdater } from './phone-updater.ts';

/** A serial or an id. Undefined stands for the root object while it has no phone. */
export type Name = string | undefined;

/** One updater for each physical phone. A name leads to the phone that has it now, which may be another than before. */
export class Updaters {
  readonly #station: Station;
  readonly #create: (notes: Notes) => PhoneUpdater;
  /** By the key of the phone's record. */
  readonly #byKey = new Map<string, PhoneUpdater>();
  readonly #lastNamed = new Map<Name, PhoneUpdater>();
  /** By connection. Calls wait on the same reading, and so keep their order. */
  readonly #readings = new Map<string, Promise<Phone>>();

  constructor(station: Station, create: (notes: Notes) => PhoneUpdater) {
    this.#station = station;
    this.#create = create;
  }

  get all(): PhoneUpdater[] {
    return [...this.#byKey.values()];
  }

  lastNamed(name: Name): PhoneUpdater | undefined {
    return this.#lastNamed.get(name);
  }

  async named(name: Name): Promise<PhoneUpdater> {
    const before = this.#lastNamed.get(name);
    const updater = name === undefined ? this.#of('') : await this.#find(name);
    this.#lastNamed.set(name, updater);
    // Nobody could cancel or resume the download of a phone that has lost its name to another.
    if (before && !this.#lastNamed.values().some((other) => other === before)) void before.close();
    return updater;
  }

  async #find(name: string): Promise<PhoneUpdater> {
    const { phones, stores } = this.#station;
    const jobPhone = this.#station.jobOf(name)?.phone;
    const working = jobPhone && this.all.find(({ phone }) => phone === jobPhone);
    if (working) return working;

    const attachment = phones.find(name);
    const last = this.#lastNamed.get(name);
    if (last?.isBusy && phones.named(name).length === 0) return last;
    const phone = attachment ? await this.#read(attachment.connection, name) : new Phone(phones, name);
    const updater = this.#of(phone.known.length > 0 ? stores.phoneRecords.keyOf(phone) : phone.id, phone);
    updater.phone = phone;
    return updater;
  }

  #read(connection: string, name: string): Promise<Phone> {
    const { phones } = this.#station;
    for (const other of this.#readings.keys()) if (!phones.onConnection(other)) this.#readings.delete(other);
    const read = async (): Promise<Phone> => {
      const phone = new Phone(phones, name);
      // The call itself says why a phone cannot be read, and the next call tries again.
      await phone.probe(never()).catch(() => this.#readings.delete(connection));
      return phone;
    };
    const reading = this.#readings.get(connection) ?? read();
    this.#readings.set(connection, reading);
    return reading;
  }

  #of(key: string, phone?: Phone): PhoneUpdater {
    const sharedSerial = phone?.known.length && !phone.hasOwnSerial ? phone.serial : undefined;
    const updater =
      this.#byKey.get(key) ?? this.#create(new Notes(this.#station.stores.database, key, sharedSerial));
    this.#byKey.set(key, updater);
    return updater;
  }
}
