import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import type { Attachment, Mode, Phone, PhoneSource } from '../phone/phone.ts';
import { validate } from '../text/validate.ts';
import { PRACTICE_MODELS } from './channel.ts';
import { Handset, type Surroundings } from './handset.ts';
import { PracticePhone } from './phone.ts';
import { type Fault, type Pace, type Traits, traitsSchema } from './traits.ts';

/** A handset as the person at the practice bench sees it, whether or not the station can. */
export interface HandsetView {
  readonly serial: string;
  readonly port: string;
  readonly model: string;
  readonly plugged: boolean;
  readonly power: Handset['power'];
  readonly fault: Fault | null;
}

const MAX_PRACTICE_PHONES = 500;
const PORTS_ON_HUB = 8;

/** The practice bench's phones: a source like adb, and the hands that plug and unplug them. */
export class PracticePhones implements PhoneSource {
  readonly changed = new Emitter();
  readonly problem = undefined;
  readonly #handsets = new Map<string, Handset>();
  readonly #surroundings: Surroundings;
  #made = 0;

  constructor(root: Buffer, pace: Pace) {
    this.#surroundings = { root, pace, onChange: () => this.changed.emit() };
  }

  get view(): HandsetView[] {
    return [...this.#handsets.values()].map(({ serial, port, model, plugged, power, fault = null }) => ({
      serial,
      port,
      model,
      plugged,
      power,
      fault,
    }));
  }

  /** Plugs a new phone into the first free port, and gives its serial. */
  add(traits: Traits = {}): string {
    const checked = { model: PRACTICE_MODELS[0], ...validate(traits, traitsSchema, 'The practice phone') };
    const taken = new Set([...this.#handsets.values()].map(({ port }) => port));
    if (taken.size >= MAX_PRACTICE_PHONES) {
      throw new SlipwayError('usage', `The practice bench holds ${MAX_PRACTICE_PHONES} phones.`, {
        remedy: 'Remove one first.',
      });
    }
    const portAt = (at: number): string =>
      `1-${Math.floor(at / PORTS_ON_HUB) + 1}.${(at % PORTS_ON_HUB) + 1}`;
    let free = 0;
    while (taken.has(portAt(free))) free++;
    const serial = `PRACTICE-${String(++this.#made).padStart(2, '0')}`;
    this.#handsets.set(serial, new Handset(serial, portAt(free), checked, this.#surroundings));
    this.changed.emit();
    return serial;
  }

  remove(serial: string): void {
    const handset = this.handset(serial);
    this.#handsets.delete(serial);
    handset.switchOff();
  }

  setPlugged(serial: string, plugged: boolean): void {
    this.handset(serial).setPlugged(plugged);
  }

  /** The phone reconnects, so that the station reads it again. */
  setFault(serial: string, fault: Fault | undefined): void {
    const handset = this.handset(serial);
    const { plugged } = handset;
    handset.fault = fault;
    handset.setPlugged(false);
    handset.setPlugged(plugged);
    this.changed.emit();
  }

  holdKeys(serial: string, into: Mode): void {
    this.handset(serial).restart(into);
  }

  handset(serial: string): Handset {
    const handset = this.#handsets.get(serial);
    if (!handset) throw new SlipwayError('disconnected', `${serial} is not on the practice bench.`);
    return handset;
  }

  start(): Promise<void> {
    return Promise.resolve();
  }

  list(): Attachment[] {
    return [...this.#handsets.values()].flatMap(({ attachment }) => attachment ?? []);
  }

  find(serial: string): Attachment | undefined {
    return this.#handsets.get(serial)?.attachment;
  }

  phone(serial: string): Phone {
    return new PracticePhone(serial, () => this.#handsets.get(serial));
  }

  close(): Promise<void> {
    for (const serial of [...this.#handsets.keys()]) this.remove(serial);
    return Promise.resolve();
  }
}
