import type { Config } from '../config/config.ts';
import { SlipwayError } from '../errors.ts';
import type { PhoneTracker } from '../phone/tracker.ts';
import type { Attachment } from '../phone/transport.ts';
import { isOnNetwork, whyNoPort } from '../phone/usb/ports.ts';
import { msg } from '../text/message.ts';

/** adb's start with a digit on every system. One behind another adb server starts with its address. */
export function isPortPath(text: string): boolean {
  return /^\d|:\d+\/\d/.test(text) && !/[\s,;]/.test(text);
}

/** A name stands for one port only, since an allow-list may go by it: naming another port moves the name. */
export function nameSlot({ slots, database }: Config, port: string, name: string): void {
  if (!isPortPath(port)) {
    throw new SlipwayError('usage', msg('"{port}" is not a USB port.', { port }), {
      remedy: msg("Give the slot's name, then a port such as 1-2.1."),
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
  const placeOf = ({ port, connection }: Attachment): string => port ?? connection;
  let before = phones.list().map(placeOf);
  let found: Attachment | undefined;
  await phones.changed.until(() => {
    found = phones.list().find((phone) => !before.includes(placeOf(phone)));
    before = phones.list().map(placeOf);
    return found !== undefined;
  }, signal);
  if (found?.port) return found.port;
  throw noPort(found?.serial ?? '');
}

/** Refuses to choose phones by port where the phones on cables show that this station cannot tell ports. */
export function requirePorts(attached: readonly Attachment[]): void {
  const onCable = attached.filter(({ serial, port }) => port || !isOnNetwork(serial));
  if (onCable[0] && onCable.every(({ port }) => !port)) throw noPort(onCable[0].serial);
}

function noPort(serial: string): SlipwayError {
  return new SlipwayError('usage', whyNoPort(serial), {
    remedy: msg(
      'Connect the phone to this computer by USB, with no other phone that has its serial. Or do not use ports and slots.',
    ),
  });
}
