import { createReadStream, existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Pause } from '../async/pause.ts';
import { abortable } from '../async/wait.ts';
import { digestStream } from '../cache/digests.ts';
import { parseRecipeIndex } from '../config/recipe-index.ts';
import { MIRRORED_RECIPES } from '../config/recipes.ts';
import type { Services } from '../job/context.ts';
import type { InstallOrder } from '../order/order.ts';
import { writeAtomically } from '../store/atomic-write.ts';
import type { CachedFile } from './cached-files.ts';
import { recipePath } from './catalogue.ts';
import { fetchFiles } from './files.ts';
import { Firmware } from './firmware.ts';
import { mirroredPath } from './firmware-downloads.ts';
import type { FirstInstall } from './plan.ts';
import { planFor } from './preview.ts';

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

/** The models whose recipes a mirror holds. */
export async function mirroredModels(mirror: string): Promise<string[]> {
  const index = join(mirror, MIRRORED_RECIPES, 'index.json');
  const entries = existsSync(index)
    ? parseRecipeIndex(await readFile(index), undefined).entries.values()
    : [];
  return [...entries].filter(({ mirrored }) => mirrored).map(({ codename }) => codename);
}
