import type { ReactNode } from 'react';
import type { InstallPreview } from '../../core/install/preview.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { Order } from '../../core/order/order.ts';
import { locale, t } from '../i18n.ts';
import { RecipeNotes } from '../install/RecipeNotes.tsx';
import { useModelNames } from '../models.ts';
import { ConsentDialog } from '../parts/ConsentDialog.tsx';
import { Part } from '../parts/layout.tsx';
import { call } from '../station/api.ts';
import { describeOrder, sentences } from '../wording.ts';

/** The recipes of these phones that have notes. Where there is no plan, the phone's job says why. */
export async function recipesToRead(order: Order, phones: readonly PhoneCard[]): Promise<InstallPreview[]> {
  if (order.kind !== 'install') return [];
  const oneOfEach = new Map(phones.map(({ model, id }) => [model, id]));
  const plans = await Promise.allSettled(
    [...oneOfEach.values()].map((serial) => call('POST /install/plan', { serial, order })),
  );
  const found = plans.flatMap((plan) => (plan.status === 'fulfilled' ? plan.value : []));
  return [...new Map(found.map((plan) => [plan.device, plan])).values()].filter(
    ({ notes }) => notes.length > 0,
  );
}

interface Props {
  readonly lineOrder: Required<LineOrder>;
  /** Those that are plugged in, and that the line would take. */
  readonly phones: readonly PhoneCard[];
  readonly recipes: readonly InstallPreview[];
  readonly onConsent: (consent: string) => Promise<unknown>;
  readonly onClose: () => void;
}

export function LineConsent({ lineOrder: { order, ports, models }, recipes, ...props }: Props): ReactNode {
  const named = useModelNames();
  const list = new Intl.ListFormat(locale);
  const installs = order.kind === 'install';
  const lead = sentences(
    installs
      ? t(
          'The line wipes every phone that you plug in and replaces its system with Ubuntu Touch, without asking again, until you stop it. It skips a phone that has started Ubuntu Touch.',
        )
      : t('The line wipes every phone that you plug in, without asking again, until you stop it.'),
    ports.length > 0
      ? t('It uses only these USB ports: {ports}.', { ports: list.format(ports) })
      : t('It uses every USB port of this computer.'),
    models.length > 0 &&
      t('It takes only these models: {models}.', { models: list.format(models.map(named)) }),
    props.phones.length > 0 && t('It takes these phones now:'),
  );
  return (
    <ConsentDialog
      title={t('Start the line: {order}', { order: describeOrder(order) })}
      lead={lead ?? ''}
      verb={installs ? t('Erase and install') : t('Start and wipe')}
      {...props}
    >
      {recipes.map(({ device, name, notes }) => (
        <Part key={device} title={t('Read this for the {model}', { model: name })}>
          <RecipeNotes notes={notes} />
        </Part>
      ))}
      {installs && (
        <p className="muted">
          {t('To read the notes for a model, plug in one of its phones before you start the line.')}
        </p>
      )}
    </ConsentDialog>
  );
}
