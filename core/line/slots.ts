import type { Config } from '../config/config.ts';
import { SlipwayError } from '../errors.ts';
import type { PhoneTracker } from '../phone/tracker.ts';

/** adb's start with a digit on every system. One behind another adb server starts with its address. */
export function isPortPath(text: string): boolean {
  return /^\d|:\d+\/\d/.test(text);
}

/** A name stands for one port only, since an allow-list may go by it: naming another port moves the name. */
export function nameSlot({ slots, database }: Config, port: string, name: string): void {
  if (!isPortPath(port)) {
    throw new SlipwayError('usage', `"${port}" is not a USB port.`, {
      remedy: "Give the slot's name, then a port such as 1-2.1.",
    });
  }
  database.transaction(() => {
    for (const [other, taken] of slots.all())
      if (taken === name.trim() && other !== port) slots.delete(other);
    slots.set(port, name.trim());
  });
}

/** Waits for a phone to show up on a port that had none, and gives that port. */
export async function nextPluggedPort(phones: PhoneTracker, signal: AbortSignal): Promise<string> {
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
