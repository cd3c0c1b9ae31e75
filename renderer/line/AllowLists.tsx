import { type ReactNode, useState } from 'react';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { locale, t } from '../i18n.ts';
import { TextField, TickList } from '../parts/fields.tsx';
import { usePorts } from './ports.ts';

export type Allowed = Required<Omit<LineOrder, 'order'>>;

/** A phone whose model cannot be read yet may turn out to be one of the line's. */
export function mayAllow({ ports, models }: Allowed, { state, port, slot, model }: PhoneCard): boolean {
  const onPort = ports.length === 0 || ports.some((name) => name === port || name === slot);
  return state !== 'absent' && onPort && (models.length === 0 || model === null || models.includes(model));
}

/** Whom a line that wipes will wipe. */
export function describeReach({ ports, models }: Allowed): string {
  const list = new Intl.ListFormat(locale);
  return [
    t('The line wipes every phone that you plug in, without asking again, until you stop it.'),
    ports.length > 0
      ? t('It uses only these USB ports: {ports}.', { ports: list.format(ports) })
      : t('It uses every USB port of this computer.'),
    models.length > 0 && t('It takes only these models: {models}.', { models: list.format(models) }),
  ]
    .filter(Boolean)
    .join(' ');
}

export function AllowLists({
  allowed,
  onChange,
}: {
  allowed: Allowed;
  onChange: (allowed: Allowed) => void;
}): ReactNode {
  const [typed, setTyped] = useState(allowed.models.join(', '));
  // A ticked port stays listed after its phone has gone.
  const choices = new Map(usePorts().map(({ port, name }) => [port, name ?? port]));
  for (const port of allowed.ports) if (!choices.has(port)) choices.set(port, port);
  return (
    <>
      <TickList
        label={t('Only these ports')}
        hint={t('If you select none, the line also takes a personal phone that is only charging.')}
        choices={choices}
        value={allowed.ports}
        onChange={(ports) => onChange({ ...allowed, ports })}
      />
      <TextField
        label={t('Only these models')}
        placeholder={t('All models. Or type codenames, with commas between them')}
        value={typed}
        onChange={(text) => {
          setTyped(text);
          onChange({ ...allowed, models: text.split(/[\s,]+/).filter(Boolean) });
        }}
      />
    </>
  );
}
