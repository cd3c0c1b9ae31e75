import { readFileSync } from 'node:fs';
import { SlipwayError } from '../../core/errors.ts';
import { type Order, orderSchema } from '../../core/station/order.ts';
import { decodeText } from '../../core/text/decode.ts';
import { validate } from '../../core/text/validate.ts';
import type { RecoveryFlags, ResetFlags } from '../flags.ts';

export function orderOf(kind: Order['kind'], { passwordFile, ...flags }: Omit<RecoveryFlags, 'yes'>): Order {
  const password =
    passwordFile === undefined ? flags.password : decodeText(readFileSync(passwordFile)).trim();
  return validate({ ...flags, kind, password }, orderSchema, 'The command');
}

export function resetKindOf({ factory, production }: ResetFlags): Order['kind'] {
  if (factory || production) return factory ? 'factory-reset' : 'production-reset';
  throw new SlipwayError('usage', 'A reset needs its kind.', { remedy: 'Give --factory or --production.' });
}
