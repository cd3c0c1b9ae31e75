import { type Message, msg } from '../../text/message.ts';
import type { ListBus } from './device.ts';

interface Listed {
  readonly serial: string;
  readonly port?: string;
}

/** Only adb and fastboot on Linux name every port. */
export const OWN_BUS: ListBus | undefined =
  process.platform === 'linux' ? undefined : async () => (await import('./bus.ts')).listBus();

/**
 * Gives each phone its port in the form `1-2.3`, where that can be known. On macOS, adb and fastboot give a
 * location number. On Windows they give nothing, and the port is that of the one device with the phone's serial.
 */
export async function withPorts<T extends Listed>(phones: readonly T[], listBus?: ListBus): Promise<T[]> {
  const lacksPort = ({ serial, port }: Listed): boolean => port === undefined && !isOnNetwork(serial);
  const devices = listBus && phones.some(lacksPort) ? await listBus().catch(() => []) : [];
  const bySerial = Map.groupBy(devices, ({ serial }) => serial?.toUpperCase());
  return phones.map((phone) => {
    if (phone.port !== undefined) return { ...phone, port: fromLocation(phone.port) };
    const [device, another] = bySerial.get(phone.serial.toUpperCase()) ?? [];
    return device && !another ? { ...phone, port: device.port } : phone;
  });
}

export function isOnNetwork(serial: string): boolean {
  return /:\d+$|\._tcp|^emulator-/.test(serial);
}

export function whyNoPort(serial: string): Message {
  return isOnNetwork(serial)
    ? msg('{serial} has no USB port: it is connected over the network.', { serial })
    : msg(
        "The USB port of {serial} is not known: adb gives none, and Slipway does not find exactly one device with this serial on this computer's USB.",
        { serial },
      );
}

/** `336789504X` is 0x14130000: a byte for the bus, and then a digit for each port on the way. */
function fromLocation(port: string): string {
  if (!/^\d+X$/.test(port)) return port;
  const location = Number.parseInt(port);
  const digits = (location % 2 ** 24).toString(16).padStart(6, '0').replace(/0+$/, '');
  return `${location >>> 24}-${[...digits].map((digit) => Number.parseInt(digit, 16)).join('.')}`;
}
