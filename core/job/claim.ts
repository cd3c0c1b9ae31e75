import type { Claim } from '../ledger/floor.ts';
import type { Phone } from '../phone/phone.ts';
import type { Stores } from '../home/stores.ts';

/** Learns what other stations know of a phone. That may show it to be another phone with the same serial. */
export async function recallPhone({ ledger: { floor }, phoneRecords }: Stores, phone: Phone): Promise<void> {
  await floor?.recall(phone.serial);
  const key = phoneRecords.keyOf(phone);
  if (key !== phone.serial) await floor?.recall(key);
}

/** Keeps other stations off a phone. Throws `busy` where one has it, and gives nothing where no ledger is shared. */
export async function claimPhone(stores: Stores, phone: Phone): Promise<Claim | undefined> {
  const { floor } = stores.ledger;
  if (!floor) return undefined;
  await recallPhone(stores, phone);
  // The cache's id still names it where its recovery gives another serial.
  const cache = phone.known.length > 0 ? [`cache ${phone.cacheId}`] : [];
  return floor.claim([`phone ${stores.phoneRecords.keyOf(phone)}`, ...cache]);
}
