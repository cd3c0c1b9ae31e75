import { SlipwayError } from '../errors.ts';
import type { PhoneSource } from '../phone/phone.ts';
import type { Stores } from './stores.ts';

/** A name stands for one port only, since an allow-list may go by it: naming another port moves the name. */
export function nameSlot({ slots, database }: Stores, port: string, name: string): void {
  if (port.trim() === '') throw new SlipwayError('usage', 'A slot needs a port.');
  database.transaction(() => {
    for (const [other, taken] of slots.all())
      if (taken === name.trim() && other !== port) slots.delete(other);
    slots.set(port, name.trim());
  });
}

/** Waits for a phone to show up on a port that had none, and gives that port. */
export async function nextPluggedPort(phones: PhoneSource, signal: AbortSignal): Promise<string> {
  const ports = (): string[] => phones.list().flatMap(({ port }) => port ?? []);
  let before = ports();
  let found: string | undefined;
  await phones.changed.until(() => {
    found = ports().find((port) => !before.includes(port));
    before = ports();
    return found !== undefined;
  }, signal);
  return found ?? '';
}
