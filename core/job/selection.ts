import { SlipwayError } from '../errors.ts';
import type { Order } from '../order/order.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import type { Stores } from '../home/stores.ts';
import { whyNotFrom } from '../order/starts-from.ts';
import { type Message, msg } from '../text/message.ts';
import { isHeldByJob } from './phone-lock.ts';

export const NOT_UBUNTU_TOUCH = msg('It does not run Ubuntu Touch, so it was left alone.');

/** A bootloader takes one call at a time, so nobody asks it anything while a job of any process may be writing. */
export function requireIdle({ locks }: Pick<Stores, 'locks'>, phone: Phone): void {
  if (phone.attachment?.state === 'bootloader' && isHeldByJob(locks, phone))
    throw new SlipwayError('busy', msg('A job is working on {serial}.', { serial: phone.serial }));
}

/** For a job on a phone that could not be read when the phones were chosen, and shows only now what it runs. */
export function whyUnfit(order: Order, reading: Reading | BootloaderReading): Message | undefined {
  return whyNotFrom(order, reading.mode, 'session' in reading && Boolean(reading.otherSystem))?.reason;
}
