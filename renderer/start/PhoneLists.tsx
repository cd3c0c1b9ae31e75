import type { ReactNode } from 'react';
import type { PhoneFacts } from '../../core/monitor/facts.ts';
import type { ProposedPhone, SkippedPhone } from '../../core/proposal/view.ts';
import type { Message } from '../../core/text/message.ts';
import { textOf, warningsOf } from '../../core/text/worded.ts';
import { locale, t, translated } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Warning } from '../parts/ProblemNote.tsx';
import { nameOf } from '../wording.ts';

export function TakenPhones({ label, phones }: { label: string; phones: readonly PhoneFacts[] }): ReactNode {
  return (
    phones.length > 0 && (
      <ul className="named" aria-label={label} tabIndex={0}>
        {phones.map((phone) => (
          <li key={phone.id}>
            <strong>{nameOf(phone)}</strong> <span className="muted">{describeModel(phone)}</span>
          </li>
        ))}
      </ul>
    )
  );
}

type Remark = readonly [phone: PhoneFacts, text: Message];

/** Each sentence once, with all the phones that it is about. */
function Remarks({ label, remarks }: { label: string; remarks: readonly Remark[] }): ReactNode {
  const names = new Intl.ListFormat(locale);
  return (
    remarks.length > 0 && (
      <Warning>
        <strong>{label}</strong>
        <ul className="remarks" aria-label={label}>
          {[...Map.groupBy(remarks, ([, text]) => translated(text))].map(([text, about]) => (
            <li key={text}>
              <b>{names.format(about.map(([phone]) => nameOf(phone)))}:</b> {text}
            </li>
          ))}
        </ul>
      </Warning>
    )
  );
}

interface WarningsProps {
  readonly phones: readonly ProposedPhone[];
  /** For a warning, in English, that the dialog shows in another place. */
  readonly isShownElsewhere?: (phone: ProposedPhone, warning: string) => boolean;
}

export function PhoneWarnings({ phones, isShownElsewhere }: WarningsProps): ReactNode {
  const remarks = phones.flatMap((phone) =>
    warningsOf(phone)
      .filter((_, at) => !isShownElsewhere?.(phone, phone.warnings[at] ?? ''))
      .map((warning): Remark => [phone, warning]),
  );
  return <Remarks label={t('Warnings')} remarks={remarks} />;
}

export function LeftOut({ phones }: { phones: readonly SkippedPhone[] }): ReactNode {
  return <Remarks label={t('Left out')} remarks={phones.map((phone) => [phone, textOf(phone, 'reason')])} />;
}
