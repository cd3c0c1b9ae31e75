import { abortable } from '../async/wait.ts';
import { type Problem, problemOf } from '../errors.ts';
import { byPort, factsOf, type PhoneFacts } from './card.ts';
import type { Workshop } from '../job/context.ts';

export type Device = PhoneFacts & { readonly error?: Problem };

/** Reads the named phones, or all that are attached. One that cannot be read is listed with the reason. */
export async function readDevices(
  { phones, stores }: Workshop,
  signal: AbortSignal,
  named?: readonly string[],
): Promise<Device[]> {
  await abortable(phones.start(), signal);
  const found = await Promise.all(
    (named ?? phones.list().map(({ serial }) => serial)).map(async (serial): Promise<Device> => {
      const attachment = phones.find(serial);
      try {
        return factsOf(stores, serial, attachment, await phones.phone(serial).identify(signal));
      } catch (error) {
        signal.throwIfAborted();
        return { ...factsOf(stores, serial, attachment), error: problemOf(error) };
      }
    }),
  );
  return found.sort(byPort);
}
