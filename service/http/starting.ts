import * as z from 'zod';
import { orderToRun, type Secrets, secretsSchema } from '../../core/config/saved-orders.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { CONSENT_WORD } from '../../core/order/order.ts';
import type { Phone } from '../../core/phone/phone.ts';
import type { Request } from '../../core/proposal/proposal.ts';
import type { Station } from '../../core/station/station.ts';
import { msg } from '../../core/text/message.ts';
import { Refusal } from './refusal.ts';
import { name } from './route.ts';
import type { StationHost } from './station-host.ts';

export const consent = z
  .string()
  .max(100)
  .optional()
  .describe(`The word "${CONSENT_WORD}". A wipe, a reset or a first install is refused without it.`);

/** The fields with which a request names a saved order, in place of giving one. */
export const savedOrderShape = {
  savedOrder: name.optional().describe('The name of a saved order. Its ports and models apply too.'),
  secrets: secretsSchema.optional().describe('What the saved order needs and does not store.'),
};

export const model = name.optional().describe('A codename such as sargo: any one free phone of that model.');

export function requireOneOf(fields: Readonly<Record<string, unknown>>): void {
  if (Object.values(fields).filter(Boolean).length === 1) return;
  const names = Object.keys(fields).join(', ');
  throw new Refusal(
    400,
    msg('The request needs exactly one of these: {names}.', { names }),
    msg('Send one, and leave the others out.'),
  );
}

/** The order that a request gives, or the saved one that it names. */
export function taskOf(
  { stores }: Station,
  given: LineOrder | undefined,
  { savedOrder, secrets }: { savedOrder?: string; secrets?: Secrets },
): LineOrder {
  requireOneOf({ 'an order': given, savedOrder });
  return given ?? orderToRun(stores.savedOrders, savedOrder ?? '', secrets);
}

/** A phone's failed order once more. */
export function retryOf({ bench }: StationHost, name: string, phone: Phone): Request {
  const retry = bench.retryOf(name);
  if (!retry)
    throw new Refusal(
      409,
      msg('{name} has no failed job on the bench.', { name }),
      msg('Start a new job for it.'),
    );
  return { ...retry, phones: [phone] };
}

/** Consent that was given on the practice bench must never start anything on the real one. */
export function requireSameStation(stationHost: StationHost, station: Station): void {
  if (stationHost.station !== station)
    throw new Refusal(409, msg('The bench has changed.'), msg('Start again.'));
}
