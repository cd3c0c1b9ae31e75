import * as z from 'zod';
import { CONSENT_WORD, needsConsent, type Order, WIPE_WARNING } from '../../core/order/order.ts';
import { Refusal } from './refusal.ts';

export const consent = z
  .string()
  .max(100)
  .optional()
  .describe(`The word "${CONSENT_WORD}". A wipe, a reset or a first install is refused without it.`);

export function requireConsent(order: Order, typed: string | undefined): void {
  if (!needsConsent(order) || typed?.trim().toLowerCase() === CONSENT_WORD) return;
  throw new Refusal(
    400,
    `This wipes phones. ${WIPE_WARNING}`,
    `To go on, send "consent": "${CONSENT_WORD}".`,
  );
}
