import type { ReactNode } from 'react';
import type { LineOrder } from '../../core/order/line-order.ts';
import { t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { TickList } from '../parts/fields.tsx';
import { useLive } from '../station/live.ts';
import { byNumber } from '../wording.ts';
import { usePorts } from './ports.ts';

export type Allowed = Required<Omit<LineOrder, 'order'>>;

interface Props {
  readonly allowed: Allowed;
  /** The models that the line's task can be done on. */
  readonly models: readonly string[];
  readonly onChange: (allowed: Allowed) => void;
}

export function AllowLists({ allowed, models, onChange }: Props): ReactNode {
  const [phones, names, named] = [useLive('phones'), useLive('modelNames'), useModelNames()];
  // What is ticked stays listed after its phone has gone.
  const ports = new Map(usePorts().map(({ port, name }) => [port, name ?? port]));
  for (const port of allowed.ports) if (!ports.has(port)) ports.set(port, port);
  // A server has many models, so those on the bench come first.
  const rank = (codename: string): number =>
    phones.some(({ model, modelName }) => model === codename || modelName === names[codename]) ? 0 : 1;
  const listed = [...new Set([...models, ...allowed.models])].sort(
    (a, b) => rank(a) - rank(b) || byNumber(named(a), named(b)),
  );
  return (
    <>
      <TickList
        label={t('Only these ports')}
        hint={t('If you select none, the line also takes a personal phone that is only charging.')}
        choices={ports}
        value={allowed.ports}
        onChange={(ports) => onChange({ ...allowed, ports })}
      />
      <TickList
        label={t('Only these models')}
        hint={t('If you select none, the line takes every model.')}
        choices={new Map(listed.map((model) => [model, named(model)]))}
        value={allowed.models}
        onChange={(models) => onChange({ ...allowed, models })}
      />
    </>
  );
}
