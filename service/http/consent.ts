import * as z from 'zod';
import { CONSENT_WORD, type Order, WIPE_WARNING, wipes } from '../../core/order/order.ts';
import { Refusal } from './refusal.ts';

export const consent = z
  .string()
  .max(100)
  .optional()
  .describe(`The word "${CONSENT_WORD}". A wipe or a reset is refused without it.`);

export function requireConsent(order: Order, typed: string | undefined): void {
  if (!wipes(order) || typed?.trim().toLowerCase() === CONSENT_WORD) return;
  throw new Refusal(
    400,
    `This wipes phones. ${WIPE_WARNING}`,
    `To go on, send "consent": "${CONSENT_WORD}".`,
  );
}
