import { X } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { fieldProblem, IMEI, isImei } from '../../core/ledger/fields.ts';
import type { Fields } from '../../core/ledger/record.ts';
import { fieldLabel } from '../../core/words/history.ts';
import { t, translated } from '../i18n.ts';
import { TextField } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Facts } from '../parts/layout.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';

interface Props {
  readonly fields: Fields | undefined;
  /** Its dialog opens ready for a scan. */
  readonly isFocused?: boolean;
  /** An empty value removes the field. */
  readonly onSet: (fields: Fields) => Promise<unknown>;
}

/** A job's fields, and a line to type or scan one more. A scanner's Enter adds it. */
export function FieldsForm({ fields = {}, isFocused, onSet }: Props): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const [value, setValue] = useState('');
  const [refusal, setRefusal] = useState<string>();
  const { problem, run } = useAction();
  const names = useId();
  // So that a person can scan the IMEI and then the ticket, with no key between.
  const name = chosen ?? (IMEI in fields && !isImei(value) ? t('Ticket') : fieldLabel(IMEI));
  const add = (): void => {
    const wrong = fieldProblem(name, value);
    setRefusal(translated(wrong));
    if (wrong) return;
    run(async () => {
      await onSet({ [name]: value });
      setValue('');
      setChosen(undefined);
    });
  };
  const shown = Object.entries(fields).map(([key, text]): [string, ReactNode] => [
    fieldLabel(key),
    <span className="row" key={key}>
      {text}
      <IconButton
        icon={X}
        label={t('Remove {name}', { name: fieldLabel(key) })}
        onClick={() => run(() => onSet({ [key]: '' }))}
      />
    </span>,
  ]);
  return (
    <>
      {shown.length > 0 && (
        <div className="job-fields">
          <Facts of={Object.fromEntries(shown)} />
        </div>
      )}
      <Form className="row bottom" onSubmit={add}>
        <TextField label={t('Field')} list={names} required value={name} onChange={setChosen} />
        <datalist id={names}>
          {[fieldLabel(IMEI), t('Ticket'), t('Work order')].map((one) => (
            <option key={one} value={one} />
          ))}
        </datalist>
        <TextField
          label={t('Value')}
          placeholder={t('Type or scan')}
          required
          data-focus={isFocused || undefined}
          value={value}
          onChange={setValue}
          // The next scan then replaces a value that was refused.
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.select()}
        />
        <button>{t('Add')}</button>
      </Form>
      {refusal ? <Warning>{refusal}</Warning> : <ProblemNote problem={problem} />}
    </>
  );
}
