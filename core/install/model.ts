import type { Config } from '../config/config.ts';
import { modelNamed, modelsNamed, type RecipeIndex } from '../config/recipe-index.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { isOnServer } from '../plan/model.ts';
import type { Channels } from '../repository/channels.ts';
import { list, type Message, msg, type Value } from '../text/message.ts';

/** A name for the model, and who gave it. */
export interface Claim {
  readonly by: 'order' | 'booted' | 'recovery' | 'bootloader' | 'fastbootd';
  readonly name: string | undefined;
}

const SAYS: Record<Claim['by'], (name: string) => Message> = {
  order: (name) => msg('the order says {name}', { name }),
  booted: (name) => msg("the phone's system says {name}", { name }),
  recovery: (name) => msg("the phone's recovery says {name}", { name }),
  bootloader: (name) => msg("the phone's bootloader says {name}", { name }),
  fastbootd: (name) => msg("the phone's fastbootd says {name}", { name }),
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
  throw new SlipwayError(
    'wrong-model',
    msg('The order is for {codename}, but {said}.', { codename, said: SAYS[by](name) }),
  );
}

/** The one model that fits every name which a recipe knows. Whole names are matched, and nothing is guessed. */
export function chooseModel(
  { overrides }: Pick<Config, 'overrides'>,
  index: RecipeIndex,
  claims: readonly Claim[],
): { codename: string; warnings: Message[] } {
  const named = claims.flatMap(({ by, name: said }) => {
    if (said === undefined) return [];
    const name = (by !== 'order' && overrides.get(said)) || said;
    return { by, name, says: SAYS[by](name), models: modelsNamed(index, name) };
  });
  const known = named.filter(({ models }) => models.length > 0);
  const unknown = named.filter(({ models }) => models.length === 0);
  const whatIsSaid = (some: typeof named): Value =>
    list(
      some.map(({ says }) => says),
      'and',
    );
  const noRecipe = (message: Message): SlipwayError =>
    new SlipwayError('unknown-device', message, { remedy: remedyFor('unknown-device', 'noRecipe') });
  if (named.length === 0) throw noRecipe(msg('The phone does not say which model it is.'));
  if (known.length === 0 || unknown.some(({ by }) => by === 'order'))
    throw noRecipe(msg('No install recipe is for this model: {said}.', { said: whatIsSaid(unknown) }));

  const fitting = (known[0]?.models ?? []).filter((model) =>
    known.every(({ models }) => models.includes(model)),
  );
  if (fitting.length === 0) {
    throw new SlipwayError(
      'wrong-model',
      msg('These are different models: {said}.', { said: whatIsSaid(known) }),
      {
        remedy: remedyFor('wrong-model', 'twoRecipes'),
      },
    );
  }
  const meant = known.map(({ name }) => modelNamed(index, name));
  const codename =
    fitting.length === 1 ? fitting[0] : meant.find((model) => model && fitting.includes(model));
  if (!codename)
    throw noRecipe(
      msg('The model may be {models}: {said}.', { models: list(fitting, 'or'), said: whatIsSaid(known) }),
    );

  const warnings = unknown.map(({ says }) =>
    msg('The phone is taken for a {codename}, though {said}, which no recipe knows.', {
      codename,
      said: says,
    }),
  );
  if (known.every(({ name }) => CHIP.test(name))) {
    throw noRecipe(
      msg(
        'The phone gives only the name of its chip, which many models share: {said}. Only a person can tell whether it is a {codename}.',
        { codename, said: whatIsSaid(known) },
      ),
    );
  }
  const ofPhone = known.filter(({ by }) => by !== 'order');
  if (ofPhone.length > 0 && ofPhone.every(({ name }) => CHIP.test(name)))
    warnings.push(
      msg('The phone is taken for a {codename}, though it gives only the name of its chip: {said}.', {
        codename,
        said: whatIsSaid(ofPhone),
      }),
    );
  return { codename, warnings };
}
