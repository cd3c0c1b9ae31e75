import { crc32 } from 'node:zlib';
import type { BusDevice } from './device.ts';
import { listSysfs } from './sysfs.ts';

/** The part of a device of the `usb` package that tells what it is. Each getter may open it, and throw. */
interface Described {
  readonly vendorId: number;
  readonly bus: string;
  readonly address: number;
  readonly ports: readonly number[];
  readonly productName?: string | null;
  readonly serialNumber?: string | null;
  readonly configurations: readonly {
    readonly interfaces: readonly { readonly alternates: readonly Alternate[] }[];
  }[];
}

interface Alternate {
  readonly interfaceClass: number;
  readonly interfaceSubclass: number;
  readonly interfaceProtocol: number;
  readonly interfaceName?: string | null;
}

/** It throws on a computer with no USB, or no library for it. */
export async function listBus(): Promise<BusDevice[]> {
  if (process.platform === 'linux') return listSysfs();
  const { WebUSB } = await import('usb');
  const devices: Described[] = await new WebUSB({ allowAllDevices: true }).getDevices();
  return devices.map((device) => busDeviceOf(device, process.platform));
}

/** What needs the device opened is read only when it is asked for. */
export function busDeviceOf(device: Described, platform: string): BusDevice {
  // macOS names a bus in hex. Windows names it by the long path of its controller, which a short number stands for.
  const bus = platform === 'darwin' ? Number.parseInt(device.bus, 16) : crc32(device.bus) % 10_000;
  return {
    port: `${bus}-${device.ports.join('.')}`,
    address: device.address,
    vendorId: device.vendorId,
    mayOpen: true,
    get name() {
      return attempt(() => device.productName) ?? undefined;
    },
    get serial() {
      return attempt(() => device.serialNumber) ?? undefined;
    },
    get functions() {
      return attempt(() => device.configurations)
        ?.flatMap(({ interfaces }) => interfaces.flatMap(({ alternates }) => alternates))
        .map(({ interfaceClass, interfaceSubclass, interfaceProtocol, interfaceName }) => ({
          code: Buffer.from([interfaceClass, interfaceSubclass, interfaceProtocol]).toString('hex'),
          name: interfaceName ?? undefined,
        }));
    },
  };
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
