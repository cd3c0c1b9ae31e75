import { SlipwayError } from '../errors.ts';
import { type InstallOrder, wipes } from '../order/order.ts';
import { list, msg } from '../text/message.ts';
import type { Condition, OptionValue, Recipe, RecipeOption } from './recipe.ts';

export type Values = ReadonlyMap<string, OptionValue | undefined>;

/** The recipe's options as the order sets them. A mistyped one is refused, since its default might wipe. */
export function valuesOf(recipe: Recipe, order: InstallOrder, channel: string | undefined): Values {
  const values = new Map(recipe.options.map((option) => [option.var, defaultOf(option)]));
  for (const [name, given] of Object.entries(order.options ?? {})) {
    const option = recipe.options.find((option) => option.var === name);
    if (!option) {
      throw new SlipwayError(
        'usage',
        msg('The recipe for {codename} has no option {name}.', { codename: recipe.codename, name }),
        {
          remedy: msg('Its options are: {names}.', {
            names: list(['wipe', ...recipe.options.map((option) => option.var)]),
          }),
        },
      );
    }
    values.set(name, chosen(option, given));
  }
  return values.set('channel', channel).set('wipe', wipes(order));
}

function defaultOf({ type, value, values }: RecipeOption): OptionValue | undefined {
  return value ?? (type === 'checkbox' ? false : values?.[0]?.value);
}

/** A command line has only text, and in a condition the type counts. */
function chosen(option: RecipeOption, given: OptionValue): OptionValue {
  const allowed = option.type === 'checkbox' ? [true, false] : option.values?.map(({ value }) => value);
  const value = allowed ? allowed.find((value) => String(value) === String(given)) : given;
  if (value !== undefined) return value;
  throw new SlipwayError(
    'usage',
    msg('The option {name} cannot be {given}.', { name: option.var, given: String(given) }),
    {
      remedy: msg('Give one of: {allowed}.', { allowed: list((allowed ?? []).map(String)) }),
    },
  );
}

export function holds(condition: Condition | null | undefined, values: Values): boolean {
  if (!condition) return true;
  if ('AND' in condition) return condition.AND.every((part) => holds(part, values));
  if ('OR' in condition) return condition.OR.some((part) => holds(part, values));
  return 'NOT' in condition ? !holds(condition.NOT, values) : values.get(condition.var) === condition.value;
}

/** The channels that the recipe treats in a way of their own. */
export function channelsNamed({ steps }: Recipe): string[] {
  const named = (condition: Condition | null | undefined): string[] => {
    if (!condition) return [];
    if ('var' in condition) return condition.var === 'channel' ? [String(condition.value)] : [];
    return ('AND' in condition ? condition.AND : 'OR' in condition ? condition.OR : [condition.NOT]).flatMap(
      named,
    );
  };
  return [...new Set(steps.flatMap(({ condition }) => named(condition)))];
}
