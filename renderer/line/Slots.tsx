import { ListOrdered } from 'lucide-react';
import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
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
    while (taken.has(t('Slot {number}', { number })));
    await rename(port, t('Slot {number}', { number }));
  }
}

export function Slots(): ReactNode {
  const ports = usePorts();
  const actions = ports.some(({ name }) => !name) && (
    <button onClick={() => attempt(numberUnnamed(ports))}>
      <ListOrdered /> {t('Number the slots')}
    </button>
  );
  return (
    <Panel
      title={t('Slots')}
      about={t('A slot is a USB port with a name. Plug a phone into a port to name it.')}
      actions={actions}
    >
      <Table
        label={t('Ports')}
        none={t('Plug in a phone to see its port here.')}
        rows={ports}
        keyOf={({ port }) => port}
        columns={{
          [t('Port')]: ({ port }) => <code>{port}</code>,
          [t('Name')]: ({ port, name = '' }) => (
            <SavedInput
              aria-label={t('Name of port {port}', { port })}
              placeholder={t('No name')}
              maxLength={100}
              value={name}
              check={(typed) => {
                const other = ports.find(
                  (other) => other.port !== port && other.name?.toLowerCase() === typed.trim().toLowerCase(),
                );
                return (
                  other && t('The port {port} has this name. Choose another name.', { port: other.port })
                );
              }}
              onSave={(typed) => rename(port, typed)}
            />
          ),
          [t('Phone')]: ({ holds }) =>
            holds ? <span className="unbroken">{holds}</span> : <span className="muted">{t('Empty')}</span>,
        }}
      />
    </Panel>
  );
}
