import { type ReactNode, useState } from 'react';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { OutputOf } from '../../service/http/routes.ts';
import { locale, t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { SelectField, TextField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { sentences } from '../wording.ts';

export type NamedOrder = OutputOf<'GET /orders'>[number];

/** A saved order, by its name, with the secrets that were typed for it. */
export interface SavedChoice {
  readonly name: string;
  readonly secrets: Readonly<Record<string, string>>;
}

const SECRET_LABELS = new Map([
  ['password', t("Phone's password")],
  ['passphrase', t('Passphrase for the backups')],
  ['unlockCode', t('Unlock code')],
]);

export function useSavedOrders(): readonly NamedOrder[] {
  return useQuery('GET /orders', {}, useLive('revision')).data ?? [];
}

/** The order to run, once each secret that it needs has been typed. */
export function taskOf(saved: NamedOrder, { secrets }: SavedChoice): Required<LineOrder> | undefined {
  const { order, ports = [], models = [] } = saved;
  return saved.secrets.every((key) => secrets[key])
    ? { order: { ...order, ...secrets }, ports, models }
    : undefined;
}

interface FieldProps {
  readonly orders: readonly NamedOrder[];
  /** What no choice means. With none, a choice is needed. */
  readonly unchosen?: string;
  readonly value: SavedChoice;
  readonly onChange: (value: SavedChoice) => void;
}

export function SavedOrderFields({ orders, unchosen, value, onChange }: FieldProps): ReactNode {
  const saved = orders.find(({ name }) => name === value.name);
  const limits = useLimits(saved);
  return (
    <>
      <SelectField
        label={t('Saved order')}
        hint={limits}
        value={value.name}
        onChange={(name) => onChange({ name, secrets: {} })}
      >
        {unchosen && <option value="">{unchosen}</option>}
        {orders.map(({ name }) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </SelectField>
      {saved?.secrets.map((key) => (
        <TextField
          key={key}
          label={SECRET_LABELS.get(key) ?? key}
          hint={t('This is never saved. Type it each time you start the order.')}
          type="password"
          autoComplete="new-password"
          required
          value={value.secrets[key] ?? ''}
          onChange={(secret) => onChange({ ...value, secrets: { ...value.secrets, [key]: secret } })}
        />
      ))}
    </>
  );
}

/** An order's allow-lists in words, with each port by its slot's name. */
export function useLimits(task: LineOrder | undefined): string | undefined {
  const [slots, named] = [useLive('slots'), useModelNames()];
  if (!task) return undefined;
  const { ports = [], models = [] } = task;
  const list = new Intl.ListFormat(locale);
  const slotOf = (port: string): string => slots.find((slot) => slot.port === port)?.name ?? port;
  return sentences(
    ports.length > 0
      ? t('It uses only these USB ports: {ports}.', { ports: list.format(ports.map(slotOf)) })
      : t('It uses every USB port of this computer.'),
    models.length > 0 &&
      t('It takes only these models: {models}.', { models: list.format(models.map(named)) }),
  );
}

/** Saves the order that a form holds or, where a saved one is chosen, removes that. */
export function SaveOrRemove({ task, saved }: { task: LineOrder; saved: NamedOrder | undefined }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        {saved ? t('Remove…') : t('Save…')}
      </button>
      {isOpen &&
        (saved ? (
          <RemoveOrderDialog name={saved.name} onClose={close} />
        ) : (
          <SaveOrderDialog task={task} onClose={close} />
        ))}
    </>
  );
}

function RemoveOrderDialog({ name, onClose }: { name: string; onClose: () => void }): ReactNode {
  return (
    <FormDialog
      title={t('Remove {name}', { name })}
      verb={t('Remove')}
      onSubmit={() => call('DELETE /orders', { name })}
      onClose={onClose}
    >
      <p>{t('A script that starts this order by its name will then fail.')}</p>
    </FormDialog>
  );
}

function SaveOrderDialog({ task, onClose }: { task: LineOrder; onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const isTaken = useSavedOrders().some((saved) => saved.name === name.trim());
  return (
    <FormDialog
      title={t('Save this order')}
      verb={isTaken ? t('Replace') : t('Save')}
      isReady={name.trim() !== ''}
      onSubmit={() => call('PUT /orders', { name, ...task })}
      onClose={onClose}
    >
      <TextField
        label={t('Name')}
        hint={t('The ports and models are saved with the order. A password is not.')}
        data-focus
        maxLength={100}
        value={name}
        onChange={setName}
      />
      {isTaken && <Warning>{t('An order with this name is saved already. It will be replaced.')}</Warning>}
    </FormDialog>
  );
}
