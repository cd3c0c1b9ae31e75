import { type ReactNode, useState } from 'react';
import type { LineOrder } from '../../core/line/line-order.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { TextField, TickList } from '../parts/fields.tsx';
import { usePorts } from './ports.ts';

export type Allowed = Required<Omit<LineOrder, 'order'>>;

/** A phone whose model cannot be read yet may turn out to be one of the line's. */
export function mayAllow({ ports, models }: Allowed, { state, port, slot, model }: PhoneCard): boolean {
  const onPort = ports.length === 0 || ports.some((name) => name === port || name === slot);
  return state !== 'absent' && onPort && (models.length === 0 || model === null || models.includes(model));
}

export function describeReach({ ports, models }: Allowed): string {
  const either = (names: string[]): string =>
    new Intl.ListFormat('en', { type: 'disjunction' }).format(names);
  const where = ports.length > 0 ? `port ${either(ports)}` : 'any port of this computer';
  return `every ${models.length > 0 ? either(models) : 'phone'} that is plugged into ${where}`;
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
        label="Only these ports"
        hint="With none ticked, the line takes any port, also one with your own phone on charge."
        choices={choices}
        value={allowed.ports}
        onChange={(ports) => onChange({ ...allowed, ports })}
      />
      <TextField
        label="Only these models"
        placeholder="Any model, or names with commas between"
        value={typed}
        onChange={(text) => {
          setTyped(text);
          onChange({ ...allowed, models: text.split(/[\s,]+/).filter(Boolean) });
        }}
      />
    </>
  );
}
