import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Message } from '../text/message.ts';
import { parseRecipeJson } from '../config/recipe-index.ts';
import { hasCode, SlipwayError } from '../errors.ts';
import { validate } from '../text/validate.ts';
import { actionSchema, webAddress } from './actions.ts';

const SYSTEM_NAME = 'Ubuntu Touch';

export type OptionValue = string | number | boolean;

export type Condition =
  | { readonly var: string; readonly value: OptionValue }
  | { readonly AND: readonly Condition[] }
  | { readonly OR: readonly Condition[] }
  | { readonly NOT: Condition };

const name = z.string().max(200);
const prose = z.string().max(10_000);
const value = z.union([name, z.number(), z.boolean()]);
/** Any other kind of link is dropped, and its words are still shown. */
const link = webAddress.optional().catch(undefined);

const conditionSchema: z.ZodType<Condition> = z.lazy(() =>
  z.union([
    z.object({ var: name, value }),
    z.object({ AND: z.array(conditionSchema).max(200) }),
    z.object({ OR: z.array(conditionSchema).max(200) }),
    z.object({ NOT: conditionSchema }),
  ]),
);

const actions = z
  .array(actionSchema)
  .max(200)
  .transform((lists) => lists.flat());

const stepSchema = z.object({
  actions,
  condition: conditionSchema.nullish(),
  optional: z.boolean().nullish(),
  fallback: actions.nullish(),
});

const noteSchema = z.object({ title: prose.default(''), description: prose.default(''), link });

const optionSchema = z.object({
  var: name,
  name: name.optional(),
  tooltip: prose.optional(),
  type: name,
  value: value.nullish(),
  values: z
    .array(z.object({ value, label: name.optional() }))
    .max(200)
    .nullish(),
});

const names = z.array(name).max(200).nullish();

const topSchema = z.object({
  codename: name,
  name: name.optional(),
  user_actions: z.record(name, noteSchema).nullish(),
  unlock: names,
  handlers: z.object({ bootloader_locked: stepSchema.nullish() }).nullish(),
  // Only Ubuntu Touch's entry is read, so a fault in another system's costs nothing.
  operating_systems: z.array(z.looseObject({ name: z.unknown() })).max(200),
});

const systemSchema = z.object({
  options: z.array(optionSchema).max(200).nullish(),
  prerequisites: names,
  eula: noteSchema.nullish(),
  steps: z.array(stepSchema).max(500),
});

/** Words of a recipe, for a person. They are only ever shown as text. */
export type Note = z.infer<typeof noteSchema>;
export type RecipeOption = z.infer<typeof optionSchema>;
export type RecipeStep = z.infer<typeof stepSchema>;

/** How one model gets Ubuntu Touch. */
export interface Recipe {
  readonly codename: string;
  readonly name: string;
  /** The SHA-256 of its file. */
  readonly digest: string;
  /** To be read before anything starts: the Android version, unlocking, a licence. */
  readonly notes: readonly Note[];
  readonly userActions: ReadonlyMap<string, Note>;
  readonly options: readonly RecipeOption[];
  readonly steps: readonly RecipeStep[];
  /** What unlocks the bootloader. */
  readonly whenLocked: RecipeStep['actions'];
}

export function unsupported(codename: string, why: string, remedy?: Message): SlipwayError {
  return new SlipwayError('unsupported-recipe', `The recipe for ${codename} ${why}.`, { remedy });
}

export function parseRecipe(codename: string, bytes: Uint8Array): Recipe {
  try {
    return read(codename, bytes);
  } catch (cause) {
    if (!hasCode(cause, 'too-large')) throw cause;
    throw new SlipwayError('unsupported-recipe', cause.message, { cause });
  }
}

function read(codename: string, bytes: Uint8Array): Recipe {
  const title = `The recipe for ${codename}`;
  const top = parseRecipeJson(bytes, topSchema, title, 'unsupported-recipe');
  if (top.codename !== codename) throw unsupported(codename, `says that it is for ${top.codename}`);
  const at = top.operating_systems.findIndex(({ name }) => name === SYSTEM_NAME);
  if (at < 0) throw unsupported(codename, `does not install ${SYSTEM_NAME}`);
  const system = validate(top.operating_systems[at], systemSchema, title, 'unsupported-recipe', [
    'operating_systems',
    at,
  ]);

  const userActions = new Map(Object.entries(top.user_actions ?? {}));
  const toRead = [...new Set([...(top.unlock ?? []), ...(system.prerequisites ?? [])])];
  return {
    codename,
    name: top.name || codename,
    digest: createHash('sha256').update(bytes).digest('hex'),
    notes: [...toRead.map((name) => userActions.get(name)), system.eula].flatMap((note) => note ?? []),
    userActions,
    options: (system.options ?? []).filter((option) => option.var !== 'channel' && option.var !== 'wipe'),
    steps: system.steps,
    whenLocked: top.handlers?.bootloader_locked?.actions ?? [],
  };
}
