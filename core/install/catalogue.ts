import * as z from 'zod';
import { abortable } from '../async/wait.ts';
import { hasCode, messageOf, remedyFor, SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import { LIMITS } from '../limits.ts';
import { UBUNTU_TOUCH } from '../order/kinds.ts';
import { Records } from '../store/records.ts';
import { type Message, msg, size } from '../text/message.ts';
import { channelsNamed, valuesOf } from './options.ts';
import { baseName } from './paths.ts';
import { parseRecipe, type Recipe, systemsIn, unsupported } from './recipe.ts';
import { settle } from './steps.ts';

export interface LoadedRecipe {
  readonly recipe: Recipe;
  readonly bytes: Buffer;
  readonly warnings: readonly Message[];
}

/** Whether Slipway can follow a model's recipe, with its default options. */
export interface RecipeSummary {
  readonly device: string;
  readonly name: string;
  readonly supported: boolean;
  /** Why not. */
  readonly reason: string | null;
  /** The files that a person must download. */
  readonly byHand: readonly string[];
  /** The other systems that the recipe offers, which an order names as `os`. */
  readonly otherSystems: readonly SystemSummary[];
}

export interface SystemSummary {
  readonly name: string;
  readonly supported: boolean;
  readonly reason: string | null;
}

const CODENAME = /^\w[\w.+-]*$/;
const AT_ONCE = 8;
const JOBS_COMPARED = 50;

export function recipePath(codename: string): string {
  return `devices/${codename}.json`;
}

export async function loadRecipe(services: Services, codename: string, os?: string): Promise<LoadedRecipe> {
  const file = await loadFile(services, codename);
  return { ...file, recipe: parseRecipe(codename, file.bytes, os) };
}

async function loadFile({ recipes }: Services, codename: string): Promise<Omit<LoadedRecipe, 'recipe'>> {
  if (!CODENAME.test(codename))
    throw unsupported(
      msg('The recipe for {codename} has a codename that is not a plain name.', { codename }),
    );
  const found = await recipes.document(recipePath(codename)).catch((cause: unknown) => {
    throw hasCode(cause, 'too-large')
      ? unsupported(
          msg('The recipe for {codename} is too large: it has more than {recipeBytes}.', {
            codename,
            recipeBytes: size(LIMITS.recipeBytes),
          }),
        )
      : cause;
  });
  if (!found)
    throw unsupported(
      msg('The recipe for {codename} is not in {address}.', { codename, address: recipes.address }),
    );
  const warnings = found.offline
    ? [msg("This station's last copy of the recipe is used. {reason}", { reason: found.offline })]
    : [];
  return { bytes: found.bytes, warnings };
}

/** The recipe as the batch first met it, so that every phone of a model gets the same firmware. */
export async function loadPinnedRecipe(
  services: Services,
  codename: string,
  batch: string,
): Promise<LoadedRecipe> {
  const { database, ledger } = services.stores;
  const pins = new Records(database, 'batch recipe', z.base64());
  const key = `${batch} ${codename}`;
  const pinned = (): LoadedRecipe | undefined => {
    const bytes = Buffer.from(pins.get(key) ?? '', 'base64');
    return bytes.length > 0 ? { recipe: parseRecipe(codename, bytes), bytes, warnings: [] } : undefined;
  };
  const known = pinned();
  if (known) return known;

  const loaded = await loadRecipe(services, codename);
  for await (const { model, recipe } of ledger.history.find({
    batch,
    search: codename,
    limit: JOBS_COMPARED,
  })) {
    if (model === codename && recipe !== undefined && recipe !== loaded.recipe.digest && !pinned())
      throw unsupported(
        msg('The recipe for {codename} is not the one that this batch began with.', { codename }),
        remedyFor('unsupported-recipe', 'changedInBatch'),
      );
  }
  // A recipe that cannot be followed is not pinned, so that it can be corrected.
  if (!pinned() && whyUnsupported(loaded.recipe) === undefined)
    pins.set(key, loaded.bytes.toString('base64'));
  return pinned() ?? loaded;
}

/** Every recipe in the index. One that is broken gets its reason, and hides no other. */
export async function listRecipes(services: Services, signal: AbortSignal): Promise<RecipeSummary[]> {
  const entries = [...(await abortable(services.recipes.index(), signal)).entries.values()];
  const summaries: RecipeSummary[] = [];
  for (let at = 0; at < entries.length; at += AT_ONCE) {
    const some = entries
      .slice(at, at + AT_ONCE)
      .map(({ codename, name }) => summarise(services, codename, name));
    summaries.push(...(await abortable(Promise.all(some), signal)));
  }
  return summaries;
}

export function otherSystemsIn(codename: string, bytes: Uint8Array): SystemSummary[] {
  const others = systemsIn(codename, bytes).filter((name) => name !== UBUNTU_TOUCH);
  return others.map((name) => {
    const reason = failureOf(() => whyUnsupported(parseRecipe(codename, bytes, name)));
    return { name, supported: reason === undefined, reason: reason ?? null };
  });
}

async function summarise(services: Services, device: string, name = device): Promise<RecipeSummary> {
  let otherSystems: SystemSummary[] = [];
  const summary = (reason: string | undefined, byHand: string[] = []): RecipeSummary => ({
    device,
    name,
    supported: reason === undefined,
    reason: reason ?? null,
    byHand,
    otherSystems,
  });
  try {
    const { bytes } = await loadFile(services, device);
    otherSystems = otherSystemsIn(device, bytes);
    const recipe = parseRecipe(device, bytes);
    const downloads = recipe.steps
      .flatMap(({ actions }) => actions)
      .filter((action) => action.verb === 'download');
    return summary(
      whyUnsupported(recipe),
      downloads.filter(({ byHand }) => byHand).map(({ path }) => baseName(path)),
    );
  } catch (error) {
    if (!(error instanceof SlipwayError)) throw error;
    return summary(error.message);
  }
}

/** One channel that works is enough. */
function whyUnsupported(recipe: Recipe): string | undefined {
  const reasons = [...channelsNamed(recipe), undefined].map((channel) =>
    failureOf(() => void settle(recipe, valuesOf(recipe, { kind: 'install' }, channel))),
  );
  return reasons.includes(undefined) ? undefined : reasons[0];
}

/** The reason that `attempt` gives or throws. */
function failureOf(attempt: () => string | undefined): string | undefined {
  try {
    return attempt();
  } catch (error) {
    return messageOf(error);
  }
}
