import type { Config } from '../config/config.ts';
import { modelNamed, modelsNamed, type RecipeIndex } from '../config/recipe-index.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { isOnServer } from '../plan/model.ts';
import type { Channels } from '../repository/channels.ts';

/** A name for the model, and who gave it. */
export interface Claim {
  readonly by: 'order' | 'booted' | 'recovery' | 'bootloader' | 'fastbootd';
  readonly name: string | undefined;
}

const WHO: Record<Claim['by'], string> = {
  order: 'the order',
  booted: "the phone's system",
  recovery: "the phone's recovery",
  bootloader: "the phone's bootloader",
  fastbootd: "the phone's fastbootd",
};

/** Many models are built on one chip, yet a few recipes list a chip as an alias. */
const CHIP =
  /^((apq|exynos|hi|kirin|msm|mt|qcm|qcs|rk|sc|sda|sdm|sm|ums|universal)[_-]?\d{3,}|qcom$|qc_reference)/i;

/** For one phone, `-d` may vouch for a name that no recipe knows. Among several, that would take in other models. */
export function refuseOtherModel(
  { overrides }: Pick<Config, 'overrides'>,
  index: RecipeIndex,
  channels: Channels,
  { by, name }: Claim,
  codename: string,
): void {
  if (!isOnServer(channels, name) || overrides.get(name) || modelsNamed(index, name).length > 0) return;
  throw new SlipwayError('wrong-model', `The order is for ${codename}, but ${WHO[by]} says ${name}.`);
}

/** The one model that fits every name which a recipe knows. Whole names are matched, and nothing is guessed. */
export function chooseModel(
  { overrides }: Pick<Config, 'overrides'>,
  index: RecipeIndex,
  claims: readonly Claim[],
): { codename: string; warnings: string[] } {
  const named = claims.flatMap(({ by, name: said }) => {
    if (said === undefined) return [];
    const name = (by !== 'order' && overrides.get(said)) || said;
    return { by, name, says: `${WHO[by]} says ${name}`, models: modelsNamed(index, name) };
  });
  const known = named.filter(({ models }) => models.length > 0);
  const unknown = named.filter(({ models }) => models.length === 0);
  const whatIsSaid = (some: typeof named): string => some.map(({ says }) => says).join(', and ');
  const noRecipe = (message: string): SlipwayError =>
    new SlipwayError('unknown-device', message, { remedy: remedyFor('unknown-device', 'noRecipe') });
  if (named.length === 0) throw noRecipe('The phone does not say which model it is.');
  if (known.length === 0 || unknown.some(({ by }) => by === 'order'))
    throw noRecipe(`No install recipe is for this model: ${whatIsSaid(unknown)}.`);

  const fitting = (known[0]?.models ?? []).filter((model) =>
    known.every(({ models }) => models.includes(model)),
  );
  if (fitting.length === 0) {
    throw new SlipwayError('wrong-model', `These are different models: ${whatIsSaid(known)}.`, {
      remedy: remedyFor('wrong-model', 'twoRecipes'),
    });
  }
  const meant = known.map(({ name }) => modelNamed(index, name));
  const codename =
    fitting.length === 1 ? fitting[0] : meant.find((model) => model && fitting.includes(model));
  if (!codename) throw noRecipe(`The model may be ${fitting.join(' or ')}: ${whatIsSaid(known)}.`);

  const warnings = unknown.map(
    ({ says }) => `The phone is taken for a ${codename}, though ${says}, which no recipe knows.`,
  );
  if (known.every(({ name }) => CHIP.test(name))) {
    throw noRecipe(
      `The phone gives only the name of its chip, which many models share: ${whatIsSaid(known)}. Only a person can tell whether it is a ${codename}.`,
    );
  }
  const ofPhone = known.filter(({ by }) => by !== 'order');
  if (ofPhone.length > 0 && ofPhone.every(({ name }) => CHIP.test(name)))
    warnings.push(
      `The phone is taken for a ${codename}, though it gives only the name of its chip: ${whatIsSaid(ofPhone)}.`,
    );
  return { codename, warnings };
}
