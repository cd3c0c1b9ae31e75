import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { CONSENT_WORD } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { useAction } from '../station/action.ts';
import { nameOf } from '../wording.ts';
import { Dialog } from './Dialog.tsx';
import { TextField } from './fields.tsx';
import { Form } from './Form.tsx';
import { ProblemNote, Warning } from './ProblemNote.tsx';

interface Props {
  readonly title: string;
  /** Says whom it wipes, and leads into the list of phones. */
  readonly lead: string;
  readonly phones: readonly PhoneCard[];
  readonly verb: string;
  readonly onConsent: (consent: string) => Promise<unknown>;
  readonly onClose: () => void;
  readonly children?: ReactNode;
}

/** The one way to a wipe: it names the phones, and needs the word typed. */
export function ConsentDialog({ title, lead, phones, verb, onConsent, onClose, children }: Props): ReactNode {
  const [typed, setTyped] = useState('');
  const { busy, problem, run } = useAction();
  const agreed = typed.trim().toLowerCase() === CONSENT_WORD;
  const footer = (
    <Form className="row bottom grow" onSubmit={() => run(() => onConsent(typed).then(onClose))}>
      <TextField
        label={t('Type "{word}" to continue', { word: CONSENT_WORD })}
        data-focus
        value={typed}
        onChange={setTyped}
      />
      <button type="button" onClick={onClose}>
        {t('Cancel')}
      </button>
      <button className="danger" disabled={!agreed || busy}>
        {verb}
      </button>
    </Form>
  );
  return (
    <Dialog title={title} footer={footer} onClose={onClose}>
      <ProblemNote problem={problem} />
      <Warning>
        {t(
          "This deletes the owner's files, apps and settings. It cannot be undone. It is not a secure erase.",
        )}
      </Warning>
      <p>{lead}</p>
      {phones.length > 0 && (
        <ul className="named" aria-label={t('Phones to wipe')} tabIndex={0}>
          {phones.map((card) => (
            <li key={card.id}>
              <strong>{nameOf(card)}</strong> <span className="muted">{describeModel(card)}</span>
            </li>
          ))}
        </ul>
      )}
      {children}
    </Dialog>
  );
}
