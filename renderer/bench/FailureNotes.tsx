import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { type Order, wipes } from '../../core/order/order.ts';
import { locale, t } from '../i18n.ts';
import { Warning } from '../parts/ProblemNote.tsx';
import { nameOf } from '../wording.ts';
import { awaitsWipe } from './failed-order.ts';

/** Says where a new order would do less than the one that failed on these phones. */
export function FailureNotes({ phones, order }: { phones: readonly PhoneCard[]; order: Order }): ReactNode {
  if (wipes(order)) {
    const hadPassword = phones.some(({ job }) => job?.record.error && job.record.order.password);
    return (
      hadPassword &&
      !order.password && <Warning>{t('The failed job had a password. These options set none.')}</Warning>
    );
  }
  const unwiped = phones.filter(awaitsWipe).map(nameOf);
  return (
    unwiped.length > 0 && (
      <Warning>
        {t("A wipe failed on {phones}. With these options, the owner's data is not wiped.", {
          phones: new Intl.ListFormat(locale).format(unwiped),
        })}
      </Warning>
    )
  );
}
