import type { PhoneCard } from '../../core/monitor/card.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { t } from '../i18n.ts';

type Names = Readonly<Record<string, string>>;

/** A bootloader may give another codename for a model. An install goes by the recipes, where both have one name. */
export function isModel({ model, modelName }: PhoneCard, codename: string, names: Names): boolean {
  return model === codename || (modelName !== null && modelName === names[codename]);
}

/** Why a line passes over a phone, where it does. One that cannot be read yet may turn out to be the line's. */
export function whyNotTaken(
  { order, ports = [], models = [] }: LineOrder,
  card: PhoneCard,
  names: Names,
): string | undefined {
  const { port, slot, model, state, otherSystem, build } = card;
  const installs = order.kind === 'install';
  if (ports.length > 0 && !ports.some((name) => name === port || name === slot))
    return t('The line does not use this port.');
  if (installs && state === 'booted' && !otherSystem && build !== null)
    return t('This phone already runs Ubuntu Touch.');
  if (!installs && otherSystem)
    return t('This phone does not run Ubuntu Touch. Updates and wipes leave it out.');
  if (!installs && state === 'bootloader')
    return t('This phone is in its bootloader. Updates and wipes leave it out.');
  if (models.length === 0 || model === null) return undefined;
  return models.some((codename) => isModel(card, codename, installs ? names : {}))
    ? undefined
    : t('The line does not take this model.');
}
