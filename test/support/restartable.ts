import { onTestFinished } from 'vitest';
import { SlipwayError } from '../../core/errors.ts';
import { Stores } from '../../core/home/stores.ts';
import { publishPracticeChannel } from '../../core/practice/channel.ts';
import { PracticePhones } from '../../core/practice/phones.ts';
import { writePracticeRecipes } from '../../core/practice/recipes.ts';
import { Station } from '../../core/station/station.ts';
import { findHome } from '../../core/store/home.ts';
import { QUICK } from './quick-station.ts';
import { scratch } from './scratch.ts';

/** Simulated phones that outlive the stations which work on them, one after another or side by side. */
export async function lastingPhones(traits: object[]) {
  const [folder, recipes, sharedHome] = [scratch(), scratch(), scratch()];
  const channel = await publishPracticeChannel(folder, findHome(scratch()));
  await writePracticeRecipes(recipes);
  const phones = new PracticePhones(channel.root, { msPerKiB: 0, bootMs: 20, commandMs: 2 });
  const handsets = traits.map((one) => phones.handset(phones.add(one)));
  const switchOff = phones.close.bind(phones);
  onTestFinished(switchOff);
  phones.close = async () => {};

  function open({ home = sharedHome, ledger = undefined, timings = {} } = {}) {
    const stores = new Stores(home, ledger);
    stores.settings.set('auto_download', '0');
    const server = { address: channel.folder, archiveMaster: channel.rootPath };
    const station = new Station({ stores, phones, server, recipes, timings: { ...QUICK, ...timings } });
    onTestFinished(() => station[Symbol.asyncDispose]());
    return station;
  }

  /** As a kill would, it leaves the store as it is. The phones are unplugged meanwhile, so no job can tidy up. */
  async function kill(station) {
    station.stores.database.run = () => {
      throw new SlipwayError('host-storage', 'The station is dead.');
    };
    await Promise.all(handsets.map((handset) => handset.setPlugged(false)));
    await station[Symbol.asyncDispose]();
    await Promise.all(handsets.map((handset) => handset.setPlugged(true)));
  }

  return { phones, handsets, open, kill };
}

/** Holds recovery in the middle of its first payload. `begun` resolves once it is there. */
export function holdRecovery(handset) {
  const [begun, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  handset.onUnpack = () => (begun.resolve(), released.promise);
  return { begun: begun.promise, release: released.resolve };
}
