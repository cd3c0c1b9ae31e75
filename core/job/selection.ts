import { SlipwayError } from '../errors.ts';
import type { Order } from '../order/order.ts';
import { areTwoLinks } from '../phone/identity.ts';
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

/** Why a phone is passed over as one of those that are `taken`, where it is. */
export function whySamePhone(phone: Phone, taken: Iterable<Phone>): string | undefined {
  const isThisPhone = (other: Phone): boolean =>
    other !== phone && other.known.some((a) => phone.known.some((b) => areTwoLinks(a, b)));
  const same = [...taken].find(isThisPhone);
  return same && `It is the same phone as ${same.serial}, on a second link.`;
}

/**
 * Reads each phone, and gives it to `take` or to `skip` as soon as that is known. One that cannot be read is
 * taken, and its job says why. Of two links to one phone, the cable is taken.
 */
export async function selectPhones(
  phones: readonly Phone[],
  order: Order,
  signal: AbortSignal,
  take: (phone: Phone) => void | Promise<void>,
  skip: (phone: Phone, reason: string) => void,
): Promise<void> {
  const taken: Phone[] = [];
  const select = async (phone: Phone, after?: Promise<unknown>): Promise<void> => {
    // Only a booted phone shows which system it runs, or a second link.
    const isBooted = phone.attachment?.state === 'booted';
    const [reading] = await Promise.allSettled([isBooted ? phone.read(signal) : undefined, after]);
    const reason =
      reading.status === 'fulfilled' &&
      reading.value &&
      (whyUnfit(order, reading.value) ?? whySamePhone(phone, taken));
    if (reason) return skip(phone, reason);
    taken.push(phone);
    await take(phone);
  };
  const byCable = Promise.all(phones.filter(({ port }) => port).map((phone) => select(phone)));
  await Promise.all([byCable, ...phones.filter(({ port }) => !port).map((phone) => select(phone, byCable))]);
}
