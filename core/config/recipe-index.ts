import * as z from 'zod';
import { type ErrorCode, remedyFor, SlipwayError } from '../errors.ts';
import { isUnicode } from '../text/decode.ts';
import { msg, type Value } from '../text/message.ts';
import { parseJson } from '../text/json.ts';

const entrySchema = z.object({
  /** Also the image server's name for the model. */
  codename: z.string().min(1).max(200),
  name: z.string().trim().min(1).max(200).optional().catch(undefined),
  /** A mirror holds this recipe's firmware, as `firmware/CHECKSUM`. */
  mirrored: z.boolean().optional().catch(undefined),
});

export type RecipeEntry = z.infer<typeof entrySchema>;

/** The models that have an install recipe, and the other names that their phones give. */
export interface RecipeIndex {
  /** By codename. */
  readonly entries: ReadonlyMap<string, RecipeEntry>;
  readonly aliases: ReadonlyMap<string, readonly string[]>;
}

/** People edit recipes, and read their words. So one that was saved in an old code page is refused, and not misread. */
export function parseRecipeJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, name: Value, code: ErrorCode): T {
  const parsed = parseJson(bytes, schema, name, code);
  if (isUnicode(bytes)) return parsed;
  throw new SlipwayError(code, msg('{name} is not saved as UTF-8.', { name }), {
    remedy: remedyFor('unsupported-recipe', 'notUnicode'),
  });
}

/** An entry that is not valid is left out, so that it hides no other. */
export function parseRecipeIndex(index: Uint8Array, aliases: Uint8Array | undefined): RecipeIndex {
  const listed = parseRecipeJson(index, z.array(z.unknown()), msg("The recipes' index.json"), 'bad-index');
  const named = aliases
    ? parseRecipeJson(
        aliases,
        z.record(z.string(), z.unknown()),
        msg("The recipes' aliases.json"),
        'bad-index',
      )
    : {};
  const entries = listed.flatMap((entry) => entrySchema.safeParse(entry).data ?? []);
  const codenames = z.array(z.string()).catch([]);
  return {
    entries: new Map(entries.map((entry) => [entry.codename, entry])),
    aliases: new Map(Object.entries(named).map(([alias, claims]) => [alias, codenames.parse(claims)])),
  };
}

/** Every model that a whole name may mean. Case counts, and a codename comes before any alias. */
export function modelsNamed({ entries, aliases }: RecipeIndex, name: string): string[] {
  return [...new Set([name, ...(aliases.get(name) ?? [])])].filter((codename) => entries.has(codename));
}

/** The model that a name means by itself, where there is only one. */
export function modelNamed(index: RecipeIndex, name: string): string | undefined {
  const [first, another] = modelsNamed(index, name);
  return first === name || another === undefined ? first : undefined;
}
