import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { withHiddenSecrets } from '../../core/words/saved-order.ts';
import { t, tn } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { SelectField } from '../parts/fields.tsx';
import { useProposal } from './proposal.ts';
import { type NamedOrder, type SavedChoice, SavedOrderFields, taskOf } from './saved-orders.tsx';
import { StartDialog } from './StartDialog.tsx';

interface Props {
  readonly orders: readonly NamedOrder[];
  readonly phones: readonly PhoneCard[];
  readonly onClose: () => void;
}

/** Runs a saved order on the chosen phones, or on any one free phone of a model. */
export function SavedOrderDialog({ orders, phones, onClose }: Props): ReactNode {
  const [choice, setChoice] = useState<SavedChoice>({ name: orders[0]?.name ?? '', secrets: {} });
  const [model, setModel] = useState('');
  const named = useModelNames();
  const saved = orders.find(({ name }) => name === choice.name);
  const task = saved && taskOf(saved, choice);
  // Until its secrets are typed, the order is shown as it was saved.
  const shown = task ?? (saved && { order: saved.order, ports: saved.ports, models: saved.models });
  const whom = model ? { model } : { serials: phones.map(({ id }) => id), all: true };
  const proposal = useProposal(shown && { ...shown, ...whom });
  const models = new Set(phones.flatMap((phone) => phone.model ?? []));
  return (
    <StartDialog
      title={t('Run a saved order')}
      lead={t('It runs on these phones:')}
      verb={t('Start')}
      order={saved && withHiddenSecrets(saved)}
      proposal={proposal}
      isIncomplete={!task}
      header={
        <div className="saved-order">
          <SavedOrderFields orders={orders} value={choice} onChange={setChoice} />
          <SelectField label={t('Which phones')} value={model} onChange={setModel}>
            <option value="">{tn(phones.length, '{count} phone', '{count} phones')}</option>
            {[...models].map((one) => (
              <option key={one} value={one}>
                {t('Any one free {model}', { model: named(one) })}
              </option>
            ))}
          </SelectField>
        </div>
      }
      onClose={onClose}
    />
  );
}
