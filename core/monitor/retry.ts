import { SlipwayError } from '../errors.ts';
import { HIDDEN, type Order } from '../order/order.ts';
import { msg } from '../text/message.ts';
import type { CardSources } from './card.ts';

export interface Retry {
  readonly order: Order;
  readonly selection: 'one' | 'several';
}

/** What Retry runs after this job: its own order. It throws where that holds a secret which was not stored. */
export function retryAfter(last: CardSources['last']): Retry | undefined {
  const { record, handle } = last ?? {};
  if (!record?.error) return undefined;
  const order = handle?.order ?? record.order;
  if (order.passphrase === HIDDEN) {
    throw new SlipwayError(
      'usage',
      msg('This job needs a passphrase, and Slipway does not store passphrases.'),
      {
        remedy: msg('Press Options on the card, and type the passphrase again.'),
      },
    );
  }
  if ('password' in order && order.password === HIDDEN) {
    throw new SlipwayError('usage', msg('This job sets a password, and Slipway does not store passwords.'), {
      remedy: msg('Press Options on the card, and type the password again.'),
    });
  }
  return {
    order: 'unlockCode' in order && order.unlockCode === HIDDEN ? { ...order, unlockCode: undefined } : order,
    // A phone that may have been refused as another model is not accepted for being retried alone.
    selection: handle && (handle.options.selection ?? 'one') === 'one' ? 'one' : 'several',
  };
}
