import { SlipwayError } from '../errors.ts';
import type { Order } from '../order/order.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import type { Stores } from '../home/stores.ts';

export const NOT_UBUNTU_TOUCH = 'It does not run Ubuntu Touch, so it was left alone.';

/** A bootloader takes one call at a time, so nobody asks it anything while a job of any process may be writing. */
export function requireIdle({ locks }: Pick<Stores, 'locks'>, phone: Phone): void {
  const { id, port, attachment } = phone;
  if (attachment?.state === 'bootloader' && (locks.isHeld(`phone ${id}`) || locks.isHeld(`port ${port}`)))
    throw new SlipwayError('busy', `A job is working on ${phone.serial}.`);
}

/** Why an order for every attached phone is not for this one, where that is so. */
export function whyUnfit({ kind }: Order, reading: Reading | BootloaderReading): string | undefined {
  const runsOther = 'bootloader' in reading || reading.otherSystem;
  if (kind !== 'install') return runsOther ? NOT_UBUNTU_TOUCH : undefined;
  return reading.mode === 'booted' && !runsOther
    ? 'It already runs Ubuntu Touch, so it was left alone.'
    : undefined;
}
