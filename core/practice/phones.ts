import { createHash, randomBytes } from 'node:crypto';
import { SlipwayError } from '../errors.ts';
import { PhoneTracker } from '../phone/tracker.ts';
import { versionDetailOf } from '../publish/version-file.ts';
import { msg } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import { PRACTICE_MODELS, STABLE_TAGS } from './channel.ts';
import { type HandsetTraits, USUAL_TRAITS } from './handset-traits.ts';
import type { HandsetMode } from './handset.ts';
import { MemoryHandset, type Surroundings } from './memory-handset.ts';
import { PracticeTransport } from './transport.ts';
import { ANDROID_PROPERTIES, CHANNEL_INI } from './storage.ts';
import { type Fault, FAULT_TRAITS, type Pace, type Traits, traitsSchema } from './traits.ts';

/** A handset as the person at the practice bench sees it, whether or not the station can. */
export interface HandsetView {
  /** Its id on the bench, which is its serial unless it was given another. */
  readonly serial: string;
  readonly port: string;
  readonly model: string;
  readonly plugged: boolean;
  readonly power: MemoryHandset['power'];
  readonly fault: Fault | null;
}

/** What code may choose for a phone, beyond what the window offers. */
interface Details extends Partial<HandsetTraits> {
  readonly port?: string;
  readonly channel?: string;
  /** It runs Android, but has an Ubuntu Touch recovery already. */
  readonly android?: boolean;
}

const MAX_PRACTICE_PHONES = 500;
const PORTS_ON_HUB = 8;

/** The practice bench's phones as a station sees them, and the hands that plug and unplug them. */
export class PracticePhones extends PhoneTracker {
  readonly #handsets: Map<string, MemoryHandset>;
  readonly #surroundings: Surroundings;
  #made = 0;

  constructor(root: Buffer, pace: Pace) {
    const transport = new PracticeTransport();
    super(transport);
    this.#handsets = transport.handsets;
    this.#surroundings = { root, pace, onChange: () => transport.changed.emit() };
  }

  get handsets(): MemoryHandset[] {
    return [...this.#handsets.values()];
  }

  get view(): HandsetView[] {
    return this.handsets.map(({ id, port = '', traits, plugged, power }) => ({
      serial: id,
      port,
      model: traits.product,
      plugged,
      power,
      fault: faultOf(traits) ?? null,
    }));
  }

  /** Plugs a new phone into the first free port, and gives its id. */
  add(
    traits: Traits = {},
    { port = this.#freePort(), channel = 'stable', android, ...details }: Details = {},
  ): string {
    const checked = validate(traits, traitsSchema, msg('The practice phone'));
    const { model = PRACTICE_MODELS[0], build = 1, fault } = checked;
    const id = `PRACTICE-${String(++this.#made).padStart(2, '0')}`;
    const own = {
      product: model,
      serial: id,
      machineId: randomBytes(16).toString('hex'),
      stockRecovery: checked.android !== undefined,
    };
    const handset = new MemoryHandset(
      id,
      { ...healthyTraits(id), ...own, ...(fault && FAULT_TRAITS[fault]), ...details },
      this.#surroundings,
    );
    const { system } = handset.storage;
    const detail = versionDetailOf(build, STABLE_TAGS[build - 1]);
    const ini = `[service]\nchannel: ${channel}\ndevice: ${model}\nbuild_number: ${build}\nversion_detail: ${detail}\n`;
    if (android || checked.android) system.set(ANDROID_PROPERTIES, Buffer.alloc(0));
    else if (build > 0) system.set(CHANNEL_INI, Buffer.from(ini));
    handset.data.giveToOwner();
    handset.port = port;
    this.#handsets.set(id, handset);
    void handset.switchOn(checked.android ?? (build > 0 ? 'booted' : 'recovery'));
    return id;
  }

  remove(id: string): void {
    const handset = this.handset(id);
    this.#handsets.delete(id);
    void handset.switchOff();
  }

  setPlugged(id: string, plugged: boolean): void {
    void this.handset(id).setPlugged(plugged);
  }

  /** The phone reconnects, so that the station reads it again. */
  setFault(id: string, fault: Fault | undefined): void {
    const handset = this.handset(id);
    const { traits, plugged } = handset;
    const earlier = faultOf(traits);
    const mended = Object.entries(healthyTraits(id)).filter(
      ([key]) => earlier && key in FAULT_TRAITS[earlier],
    );
    Object.assign(traits, Object.fromEntries(mended), fault && FAULT_TRAITS[fault]);
    this.setPlugged(id, false);
    this.setPlugged(id, plugged);
    this.changed.emit();
  }

  holdKeys(id: string, into: HandsetMode): void {
    void this.handset(id).restart(into);
  }

  handset(id: string): MemoryHandset {
    const handset = this.#handsets.get(id);
    if (!handset) throw new SlipwayError('disconnected', msg('{id} is not on the practice bench.', { id }));
    return handset;
  }

  #freePort(): string {
    if (this.#handsets.size >= MAX_PRACTICE_PHONES) {
      throw new SlipwayError(
        'usage',
        msg('The practice bench holds {maxPracticePhones} phones.', {
          maxPracticePhones: MAX_PRACTICE_PHONES,
        }),
        {
          remedy: msg('Remove one first.'),
        },
      );
    }
    const taken = new Set(this.handsets.map(({ port }) => port));
    for (let at = 0; ; at++) {
      const port = `1-${Math.floor(at / PORTS_ON_HUB) + 1}.${(at % PORTS_ON_HUB) + 1}`;
      if (!taken.has(port)) return port;
    }
  }
}

function healthyTraits(id: string): typeof USUAL_TRAITS {
  return { ...USUAL_TRAITS, battery: 55 + (createHash('md5').update(id).digest().readUInt8() % 45) };
}

function faultOf(traits: HandsetTraits): Fault | undefined {
  return (Object.keys(FAULT_TRAITS) as Fault[]).find((fault) =>
    Object.entries(FAULT_TRAITS[fault]).every(([key, value]) => traits[key as keyof HandsetTraits] === value),
  );
}
