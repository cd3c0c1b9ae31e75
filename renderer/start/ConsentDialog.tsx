import { type ReactNode, useState } from 'react';
import { CONSENT_WORD, needsConsent, type Order, wipes } from '../../core/order/order.ts';
import { consentWarningOf, stepsOf } from '../../core/order/steps.ts';
import type { ProposalView } from '../../core/proposal/view.ts';
import { t, tn, translated } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { TextField } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';
import type { Query } from '../station/query.ts';
import { LeftOut, PhoneWarnings, TakenPhones } from './PhoneLists.tsx';
import { Steps } from './Steps.tsx';

export interface ConsentProps {
  readonly title: string;
  /** Says what is done, and leads into the list of phones. */
  readonly lead: string;
  readonly verb: string;
  /** Left out where each phone has an order of its own. */
  readonly order?: Order;
  readonly onClose: () => void;
  /** A field of the dialog must still be filled in. */
  readonly isIncomplete?: boolean;
  /** Controls that decide the order or the phones, shown before all else. */
  readonly header?: ReactNode;
  /** The order's options. */
  readonly children?: ReactNode;
}

interface Props extends ConsentProps {
  readonly proposal: Query<ProposalView>;
  /** False while there is nothing to start. */
  readonly isReady: boolean;
  readonly onConsent: (consent: string) => Promise<unknown>;
}

/** The one way to a wipe: it shows the steps, the phones, their warnings and those left out, and needs the word typed. */
export function ConsentDialog(props: Props): ReactNode {
  const { title, lead, verb, order, proposal, isReady, isIncomplete, onConsent, onClose, header, children } =
    props;
  const [typed, setTyped] = useState('');
  const { busy, problem, run } = useAction();
  const all = order ? [order] : (proposal.data?.phones.map((phone) => phone.order) ?? []);
  const orders = new Map(all.map((one) => [JSON.stringify(stepsOf(one)), one]));
  const gravest = all.find(wipes) ?? all.find(needsConsent);
  const asksWord = !order || gravest !== undefined;
  const agreed = !asksWord || typed.trim().toLowerCase() === CONSENT_WORD;
  // A long dialog scrolls, and the field for the word does not.
  const warned = proposal.data?.phones.filter(({ warnings }) => warnings.length > 0).length ?? 0;
  const footer = (
    <Form className="row bottom grow" onSubmit={() => run(() => onConsent(typed))}>
      {asksWord ? (
        <TextField
          label={t('Type "{word}" to continue', { word: CONSENT_WORD })}
          data-focus
          value={typed}
          onChange={setTyped}
        />
      ) : (
        <span className="grow" />
      )}
      <button type="button" onClick={onClose}>
        {t('Cancel')}
      </button>
      <button
        className={asksWord ? 'danger' : 'primary'}
        disabled={!agreed || !isReady || isIncomplete || busy}
      >
        {verb}
      </button>
    </Form>
  );
  return (
    <Dialog
      title={title}
      footer={
        <>
          {warned > 0 && (
            <p className="warned">
              {tn(warned, '{count} phone has a warning.', '{count} phones have warnings.')}
            </p>
          )}
          {footer}
        </>
      }
      onClose={onClose}
    >
      <ProblemNote problem={problem} />
      {header}
      {gravest && <Warning>{translated(consentWarningOf(gravest))}</Warning>}
      <Answer query={proposal} waiting={t('Reading the phones…')}>
        {({ phones, skipped }) => (
          <div className="stack tight" aria-live="polite">
            <p>{lead}</p>
            <TakenPhones
              label={gravest && wipes(gravest) ? t('Phones to wipe') : t('Phones')}
              phones={phones}
            />
            {!isReady && (
              <p className="nothing">{t('No phone is left. Close this, and choose the phones again.')}</p>
            )}
            <PhoneWarnings phones={phones} />
            <LeftOut phones={skipped} />
          </div>
        )}
      </Answer>
      {[...orders].map(([key, one]) => (
        <Steps key={key} order={one} />
      ))}
      {children}
    </Dialog>
  );
}
