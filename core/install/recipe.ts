import { createHash } from 'node:crypto';
import * as z from 'zod';
import { list, type Message, msg } from '../text/message.ts';
import { parseRecipeJson } from '../config/recipe-index.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import { UBUNTU_TOUCH } from '../order/kinds.ts';
import { validate } from '../text/validate.ts';
import { actionSchema, webAddress } from './action-schema.ts';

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
  // Only the entry that is wanted is read, so a fault in another system's costs nothing.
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

/** How one model gets one system. */
export interface Recipe {
  readonly codename: string;
  readonly name: string;
  /** The system that it installs. */
  readonly system: string;
  /** Another system's terms, which must be accepted. */
  readonly terms?: Note;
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

export function unsupported(message: Message, remedy?: Message): SlipwayError {
  return new SlipwayError('unsupported-recipe', message, { remedy });
}

/** The names of the systems in a recipe's file. */
export function systemsIn(codename: string, bytes: Uint8Array): string[] {
  return namesIn(readTop(codename, bytes));
}

export function parseRecipe(codename: string, bytes: Uint8Array, os = UBUNTU_TOUCH): Recipe {
  const title = msg('The recipe for {codename}', { codename });
  const top = readTop(codename, bytes);
  const systems = namesIn(top);
  const wanted =
    systems.find((name) => name === os) ?? systems.find((name) => name.toLowerCase() === os.toLowerCase());
  if (wanted === undefined) {
    throw os !== UBUNTU_TOUCH
      ? unsupported(
          msg('The recipe for {codename} does not install {os}, only {systems}.', {
            codename,
            os,
            systems: list(systems),
          }),
          remedyFor('unsupported-recipe', 'otherSystem'),
        )
      : unsupported(
          msg('The recipe for {codename} does not install {ubuntuTouch}.', {
            codename,
            ubuntuTouch: UBUNTU_TOUCH,
          }),
        );
  }
  const at = top.operating_systems.findIndex(({ name }) => name === wanted);
  const system = validate(top.operating_systems[at], systemSchema, title, 'unsupported-recipe', [
    'operating_systems',
    at,
  ]);

  const userActions = new Map(Object.entries(top.user_actions ?? {}));
  const toRead = [...new Set([...(top.unlock ?? []), ...(system.prerequisites ?? [])])];
  return {
    codename,
    name: top.name || codename,
    system: wanted,
    terms: (wanted !== UBUNTU_TOUCH && system.eula) || undefined,
    digest: createHash('sha256').update(bytes).digest('hex'),
    notes: [...toRead.map((name) => userActions.get(name)), system.eula].flatMap((note) => note ?? []),
    userActions,
    options: (system.options ?? []).filter((option) => option.var !== 'channel' && option.var !== 'wipe'),
    steps: system.steps,
    whenLocked: top.handlers?.bootloader_locked?.actions ?? [],
  };
}

function readTop(codename: string, bytes: Uint8Array): z.infer<typeof topSchema> {
  try {
    const top = parseRecipeJson(
      bytes,
      topSchema,
      msg('The recipe for {codename}', { codename }),
      'unsupported-recipe',
    );
    if (top.codename === codename) return top;
    throw unsupported(
      msg('The recipe for {codename} says that it is for {codename2}.', {
        codename,
        codename2: top.codename,
      }),
    );
  } catch (cause) {
    if (!hasCode(cause, 'too-large')) throw cause;
    throw new SlipwayError('unsupported-recipe', cause.messageMsg, { cause });
  }
}

function namesIn({ operating_systems }: z.infer<typeof topSchema>): string[] {
  return operating_systems.flatMap((system) => name.safeParse(system.name).data ?? []);
}
