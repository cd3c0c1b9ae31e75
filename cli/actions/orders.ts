import type * as z from 'zod';
import { SlipwayError } from '../../core/errors.ts';
import { KiB } from '../../core/limits.ts';
import { type Order, orderSchema } from '../../core/order/order.ts';
import { readGivenFile } from '../../core/store/given-file.ts';
import { decodeText } from '../../core/text/decode.ts';
import type { RecoveryFlags, ResetFlags } from '../flags.ts';

export async function orderOf(
  kind: Order['kind'],
  { passwordFile, ...flags }: Omit<RecoveryFlags, 'yes'>,
): Promise<Order> {
  const password =
    passwordFile === undefined ? flags.password : decodeText(await readGivenFile(passwordFile, KiB)).trim();
  const { data, error } = orderSchema.safeParse({ ...flags, kind, password });
  if (data) return data;
  throw new SlipwayError('usage', error.issues.map(inFlags).join(' '));
}

function inFlags(issue: z.core.$ZodIssue): string {
  const flag = (key: PropertyKey): string => `--${String(key).replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  if (issue.code === 'unrecognized_keys') return `A reset takes no ${issue.keys.map(flag).join(' or ')}.`;
  const [key] = issue.path;
  if (key === undefined) return `--wipe is missing: ${issue.message}.`;
  return `${flag(key)} is ${issue.code === 'too_small' ? 'empty' : `not valid: ${issue.message}`}.`;
}

export function resetKindOf({ factory, production }: ResetFlags): Order['kind'] {
  if (factory || production) return factory ? 'factory-reset' : 'production-reset';
  throw new SlipwayError('usage', 'Say which kind of reset you want.', {
    remedy: 'Give --factory or --production.',
  });
}
