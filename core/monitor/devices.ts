import { abortable } from '../async/wait.ts';
import { type Problem, problemOf } from '../errors.ts';
import type { Services } from '../job/context.ts';
import type { KnownView } from '../ledger/known/known.ts';
import { Phone } from '../phone/phone.ts';
import { byPort, factsOf, type PhoneFacts, readIdle } from './facts.ts';

export interface Device extends PhoneFacts {
  readonly known: KnownView;
  readonly error?: Problem;
}

/** A list of phones waits this long for the models' names, which are fetched once a day. */
const NAMES_MS = 1000;

/** The named phones, or all that are attached now. */
export async function phonesNamed(
  { phones }: Services,
  signal: AbortSignal,
  names?: readonly string[],
): Promise<Phone[]> {
  // With no adb, each named phone still gets its own failure.
  await abortable<unknown>(names ? Promise.allSettled([phones.start()]) : phones.start(), signal);
  const named = (names ?? phones.list().map(({ id }) => id)).map((name) => new Phone(phones, name));
  return [...new Map(named.map((phone) => [phone.id, phone])).values()];
}

/** Reads these phones, or all that are attached. One that cannot be read is listed with the reason. */
export async function readDevices(
  services: Services,
  signal: AbortSignal,
  phones?: readonly Phone[],
): Promise<Device[]> {
  const { stores, recipes } = services;
  const names = abortable(recipes.learnNames(), AbortSignal.timeout(NAMES_MS)).catch(() => {});
  const found = await Promise.all(
    (phones ?? (await phonesNamed(services, signal))).map(async (phone): Promise<Device> => {
      const place = { id: phone.id, serial: phone.serial, ...phone.attachment };
      try {
        const reading = await readIdle(stores, phone, signal);
        await names;
        return { ...factsOf(stores, place, reading), known: stores.phoneRecords.viewOf(phone) };
      } catch (error) {
        signal.throwIfAborted();
        return {
          ...factsOf(stores, place),
          known: stores.phoneRecords.viewOf(phone),
          error: problemOf(error),
        };
      }
    }),
  );
  return found.sort(byPort);
}
