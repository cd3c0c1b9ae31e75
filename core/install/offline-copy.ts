import { createReadStream, existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Pause } from '../async/pause.ts';
import { abortable } from '../async/wait.ts';
import { digestStream } from '../cache/digests.ts';
import { parseRecipeIndex } from '../config/recipe-index.ts';
import { MIRRORED_RECIPES } from '../config/recipes.ts';
import { SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import type { InstallOrder } from '../order/order.ts';
import { writeAtomically } from '../store/atomic-write.ts';
import type { CachedFile } from './cached-files.ts';
import { recipePath } from './catalogue.ts';
import { fetchFiles } from './files.ts';
import { Firmware } from './firmware.ts';
import { mirroredPath } from './firmware-downloads.ts';
import { valuesOf } from './options.ts';
import type { FirstInstall } from './plan.ts';
import { planFor } from './preview.ts';
import { parseRecipe } from './recipe.ts';
import { settle } from './steps.ts';

type OnProgress = (done: number, total: number) => void;

/** Brings all that a model's first install needs into the cache. The station keeps its own copy of the recipe. */
export async function fetchInstall(
  services: Services,
  order: InstallOrder,
  onProgress: OnProgress,
  signal: AbortSignal,
): Promise<{ plan: FirstInstall; firmware: CachedFile[] }> {
  const plan = await abortable(planFor(services, order), signal);
  using files = await fetchFiles(
    services,
    plan,
    { given: order.files, pause: new Pause(), onProgress },
    signal,
  );
  return { plan, firmware: files.firmware.downloaded };
}

/** Copies a model's recipe and firmware into a mirror. Gives the firmware that the mirror then holds for it. */
export async function mirrorInstall(
  services: Services,
  mirror: string,
  order: InstallOrder,
  onProgress: OnProgress,
  signal: AbortSignal,
): Promise<CachedFile[]> {
  const { recipe, bytes, steps, mirrored } = await abortable(planFor(services, order), signal);
  const request = { mirrored, given: order.files ?? [], pause: new Pause(), onProgress };
  using firmware = new Firmware(services, steps.firmware, request);
  await firmware.fetch(signal);

  const folder = join(mirror, MIRRORED_RECIPES);
  for (const { checksum, path } of firmware.downloaded) {
    const copy = join(folder, mirroredPath(checksum));
    if (existsSync(copy) && (await digestStream(createReadStream(copy, { signal }))).sha256 === checksum)
      continue;
    await writeAtomically(copy, createReadStream(path, { signal }));
  }
  await writeAtomically(join(folder, recipePath(recipe.codename)), bytes);
  // The whole index goes along, so that a phone of another model is still known to be one.
  const { entries, aliases } = await services.recipes.index();
  const listed = [...entries.values()].map((entry) => ({
    ...entry,
    mirrored: existsSync(join(folder, recipePath(entry.codename))) || undefined,
  }));
  await writeAtomically(join(folder, 'aliases.json'), JSON.stringify(Object.fromEntries(aliases)));
  await writeAtomically(join(folder, 'index.json'), JSON.stringify(listed));
  return firmware.downloaded;
}

/** The tracks whose recipes a mirror is to hold: those of `devices`, and those that it has, to keep them up to date. */
export async function tracksWithRecipe<Track extends { readonly device: string }>(
  mirror: string,
  tracks: readonly Track[],
  devices: readonly string[],
): Promise<Track[]> {
  const index = join(mirror, MIRRORED_RECIPES, 'index.json');
  const held = existsSync(index) ? parseRecipeIndex(await readFile(index), undefined).entries : undefined;
  return tracks.filter(({ device }) => devices.includes(device) || held?.get(device)?.mirrored);
}

/** Whether this computer has a model's recipe, and all the firmware that it needs with its default options. */
export async function hasFirmware(
  { recipes, cache }: Pick<Services, 'recipes' | 'cache'>,
  device: string,
  channel: string,
): Promise<boolean> {
  try {
    const [index, bytes] = await Promise.all(
      ['index.json', recipePath(device)].map((path) => recipes.offlineDocument(path)),
    );
    if (!index || !bytes) return false;
    const recipe = parseRecipe(device, bytes);
    const { downloads } = settle(recipe, valuesOf(recipe, { kind: 'install' }, channel)).firmware;
    return downloads.every(({ checksum }) => existsSync(join(cache.folder, checksum)));
  } catch (error) {
    // An install would fail in the same way.
    if (error instanceof SlipwayError) return false;
    throw error;
  }
}
