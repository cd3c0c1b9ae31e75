import type { ReactNode } from 'react';
import type { Order } from '../../core/order/order.ts';
import { stepsOf } from '../../core/order/steps.ts';
import { t, translated } from '../i18n.ts';

/** `inRow` is for a screen whose height is needed for other things. */
export function Steps({ order, inRow }: { order: Order; inRow?: boolean }): ReactNode {
  return (
    <ol className="order-steps" data-row={inRow} aria-label={t('Steps')}>
      {stepsOf(order).map((step, at) => (
        <li key={at}>{translated(step)}</li>
      ))}
    </ol>
  );
}
