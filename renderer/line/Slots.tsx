import { ListOrdered } from 'lucide-react';
import type { ReactNode } from 'react';
import { Panel } from '../parts/layout.tsx';
import { SavedInput } from '../parts/SavedInput.tsx';
import { Table } from '../parts/Table.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { type Port, usePorts } from './ports.ts';

function rename(port: string, name: string): Promise<void> {
  return name.trim() ? call('PUT /slots', { port, name }) : call('DELETE /slots', { port });
}

async function numberUnnamed(ports: readonly Port[]): Promise<void> {
  const taken = new Set(ports.map(({ name }) => name));
  let number = 0;
  for (const { port } of ports.filter(({ name }) => !name)) {
    do number++;
    while (taken.has(`Slot ${number}`));
    await rename(port, `Slot ${number}`);
  }
}

export function Slots(): ReactNode {
  const ports = usePorts();
  const actions = ports.some(({ name }) => !name) && (
    <button onClick={() => attempt(numberUnnamed(ports))}>
      <ListOrdered /> Number them
    </button>
  );
  return (
    <Panel title="Slots" about="Plug a phone into each USB port, and name the port." actions={actions}>
      <Table
        label="Ports"
        none="No port has a phone or a name yet."
        rows={ports}
        keyOf={({ port }) => port}
        columns={{
          Port: ({ port }) => <code>{port}</code>,
          Name: ({ port, name = '' }) => (
            <SavedInput
              aria-label={`Name of port ${port}`}
              placeholder="No name"
              maxLength={100}
              value={name}
              onSave={(typed) => rename(port, typed)}
            />
          ),
          Phone: ({ holds }) => holds ?? <span className="muted">Empty</span>,
        }}
      />
    </Panel>
  );
}
