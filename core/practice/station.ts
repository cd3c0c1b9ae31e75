import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Timings, TIMINGS } from '../job/timings.ts';
import { Phone } from '../phone/phone.ts';
import { Station } from '../station/station.ts';
import { Stores } from '../home/stores.ts';
import {
  OLDER_RELEASE,
  PRACTICE_MODELS,
  type PracticeChannel,
  publishPracticeChannel,
  publishPracticeReleases,
} from './channel.ts';
import { PracticeNetwork } from './network.ts';
import { PracticePhones } from './phones.ts';
import { writePracticeRecipes } from './recipes.ts';
import { LIFELIKE, type Pace, type Traits } from './traits.ts';

export interface PracticeOptions {
  /** How many phones it starts with. Default: one of each usual kind, and one for a first install. */
  readonly phones?: number;
  readonly pace?: Pace;
  readonly timings?: Timings;
}

const [DINGHY, SCHOONER] = PRACTICE_MODELS;

/** Each of these ends well. */
const USUAL: Traits[] = [
  { model: DINGHY, build: 1 },
  { model: DINGHY, build: 2 },
  { model: SCHOONER, build: 0 },
  { model: SCHOONER, build: 1, fault: 'closed-cache' },
  { model: SCHOONER, build: 3 },
];

/** A practice phone boots in a second, so nobody need wait as for a real one. */
const PRACTICE_TIMINGS: Timings = {
  ...TIMINGS,
  attachMs: 500,
  promptMs: 3000,
  unseenMs: 6000,
  settleMs: 600,
  graceMs: 2000,
  blindMs: 5000,
};
/** One phone tells its IMEI, and the others have it typed or scanned. It is from the range for test devices. */
const IMEI = '001010123456798';
const RECIPES = 'practice-recipes';

/** A whole station with simulated phones and a signed channel, in a temporary home that goes when it closes. */
export class PracticeStation extends Station {
  declare readonly phones: PracticePhones;
  readonly channel: PracticeChannel;
  readonly network: PracticeNetwork;
  readonly #folder: string;
  #releases: Promise<void> | undefined;

  static async open(options: PracticeOptions = {}): Promise<PracticeStation> {
    const folder = await mkdtemp(join(tmpdir(), 'slipway-practice-'));
    const stores = new Stores(join(folder, 'home'));
    try {
      await writePracticeRecipes(join(folder, RECIPES));
      return new PracticeStation(folder, stores, await publishPracticeChannel(folder, stores.home), options);
    } catch (error) {
      await stores[Symbol.asyncDispose]();
      await rm(folder, { recursive: true, force: true });
      throw error;
    }
  }

  private constructor(folder: string, stores: Stores, channel: PracticeChannel, options: PracticeOptions) {
    const { phones: count = USUAL.length, pace = LIFELIKE, timings = PRACTICE_TIMINGS } = options;
    stores.profiles.set('Practice', { address: channel.folder, archiveMaster: channel.rootPath });
    stores.settings.set('profile', 'Practice');
    stores.settings.set('station_name', 'Practice bench');
    stores.settings.set('metered', 'no');
    // So that there is a download to watch when Update is pressed.
    stores.settings.set('auto_download', '0');
    const phones = new PracticePhones(channel.root, pace);
    for (let at = 0; at < count; at++) {
      const traits = USUAL[at % USUAL.length];
      const id = phones.add(traits, at === 0 ? { imei: IMEI } : {});
      // A phone in recovery names no channel. This one is known from the time when it still started.
      if (traits?.build === 0) stores.phoneRecords.set(new Phone(phones, id).serial, { channel: 'stable' });
    }
    if (options.phones === undefined) phones.add({ model: DINGHY, android: 'bootloader' });
    const network = new PracticeNetwork(pace);
    super({
      stores,
      phones,
      server: {},
      recipes: join(folder, RECIPES),
      timings,
      wrapSource: (source) => (source.address === channel.folder ? network.carry(source) : source),
    });
    this.channel = channel;
    this.network = network;
    this.#folder = folder;
  }

  /** Plugs in a phone that can be upgraded. Its releases are published only now, so that the bench opens sooner. */
  async addOnOlderRelease(traits: Traits): Promise<string> {
    await (this.#releases ??= publishPracticeReleases(this.#folder, this.stores.home));
    (await this.servers.repository()).refresh();
    return this.phones.add({ ...traits, build: 1 }, { channel: OLDER_RELEASE });
  }

  override async [Symbol.asyncDispose](): Promise<void> {
    await super[Symbol.asyncDispose]();
    await rm(this.#folder, { recursive: true, force: true });
  }
}
