import { onTestFinished } from 'vitest';
import { QUICK, quickStation } from '../../support/quick-station.ts';
import {
  FLASH_BOTH,
  imagesOf,
  recipeOf,
  serveFirmware,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  TO_RECOVERY,
  WIPE,
  writeRecipes,
} from '../../support/recipes.ts';
import { scratch } from '../../support/scratch.ts';
import { WebServer } from '../../support/web-server.ts';

export const IMAGES = imagesOf('dinghy');

/** A quick practice bench whose recipes the test writes, with their firmware on a web server. */
export async function workbench(timings = {}) {
  const folder = scratch();
  const [station, web] = await Promise.all([
    quickStation({ ...QUICK, ...timings }),
    WebServer.start(folder, 'http'),
  ]);
  onTestFinished(async () => {
    await station[Symbol.asyncDispose]();
    await web.close();
  });
  const download = (files: Record<string, Uint8Array> = IMAGES) => serveFirmware(folder, web.url, files);
  const usualSteps = () => [step(download()), TO_BOOTLOADER, FLASH_BOTH, WIPE, TO_RECOVERY, ...SYSTEM_IMAGE];

  /** The recipe for a dinghy, beside one for a schooner. */
  function publish(steps: object[] = usualSteps(), more = {}) {
    writeRecipes(
      station.recipes.address,
      recipeOf('dinghy', steps, more),
      recipeOf('schooner', steps, { aliases: ['Schooner5G'] }),
    );
  }

  function add(android: 'booted' | 'bootloader' = 'bootloader', traits = {}) {
    return station.phones.handset(station.phones.add({ android }, traits));
  }

  const start = (handset, order = {}, options = {}) =>
    station.start(handset.serial, { kind: 'install', ...order }, options);
  const install = (handset, order = {}, options = {}) => start(handset, order, options).ended;
  return { station, web, folder, download, usualSteps, publish, add, start, install };
}

export const INSTALLED = { outcome: 'installed', build: 3, system: 'new', data: 'wiped', confirmed: false };

export const untouched = (code: string) => ({
  outcome: 'failed',
  system: 'old',
  data: 'kept',
  error: { code },
});

export const next = (emitter) => new Promise<{ instruction: string }>((resolve) => emitter.on(resolve));
export const wasLeftAlone = (handset) => handset.bootloader.writes.length === 0 && handset.hasOwnerData;
