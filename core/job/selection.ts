import { areTwoLinks } from '../phone/identity.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneInfo } from '../phone/session.ts';

export const NOT_UBUNTU_TOUCH = 'It does not run Ubuntu Touch, so it was left alone.';

/** Why a job for every attached phone passes this one over, where it does. `taken` are those that it has taken. */
export function whyPassedOver(
  phone: Phone,
  { otherSystem }: Pick<PhoneInfo, 'otherSystem'>,
  taken: Iterable<Phone>,
): string | undefined {
  if (otherSystem) return NOT_UBUNTU_TOUCH;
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
  signal: AbortSignal,
  take: (phone: Phone) => void | Promise<void>,
  skip: (phone: Phone, reason: string) => void,
): Promise<void> {
  const taken: Phone[] = [];
  const select = async (phone: Phone, after?: Promise<unknown>): Promise<void> => {
    // A recovery shows neither another system nor a second link.
    const inRecovery = phone.attachment?.state === 'recovery';
    const [reading] = await Promise.allSettled([inRecovery ? undefined : phone.read(signal), after]);
    const reason =
      reading.status === 'fulfilled' && reading.value && whyPassedOver(phone, reading.value, taken);
    if (reason) return skip(phone, reason);
    taken.push(phone);
    await take(phone);
  };
  const byCable = Promise.all(phones.filter(({ port }) => port).map((phone) => select(phone)));
  await Promise.all([byCable, ...phones.filter(({ port }) => !port).map((phone) => select(phone, byCable))]);
}
