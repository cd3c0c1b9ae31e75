import { Emitter } from '../async/emitter.ts';
import { ERRORS } from '../errors.ts';
import type { Attachment } from './transport.ts';

/** A phone on a cable that adb does not list. */
export interface UsbDevice {
  readonly port: string;
  readonly name: string;
  readonly kind: 'fastboot' | 'mtp' | 'no-permissions' | 'unclaimed';
  readonly title: string;
  readonly instruction: string;
}

/** The part of a WebUSB device that tells what it is. Reading `configurations` opens it, and may throw. */
export interface UsbDescription {
  readonly vendorId: number;
  readonly bus: string;
  readonly ports: readonly number[];
  readonly productName?: string | null;
  readonly configurations: readonly {
    readonly interfaces: readonly { readonly alternates: readonly UsbFunction[] }[];
  }[];
}

interface UsbFunction {
  readonly interfaceClass: number;
  readonly interfaceSubclass: number;
  readonly interfaceProtocol: number;
  readonly interfaceName?: string | null;
}

export const USB_ADVICE = {
  fastboot: [
    'A phone is in its bootloader',
    'Choose Recovery or Start with the volume keys, and press Power.',
  ],
  mtp: ['A phone offers only file transfer', 'Unlock it and turn on developer mode in Settings, About.'],
  'no-permissions': [ERRORS['no-permissions'].title, ERRORS['no-permissions'].remedy],
  unclaimed: ['adb does not list a phone', 'Plug it in again, and close any other program that uses phones.'],
} as const;

/** Makers whose USB devices are mostly phones: Google, Sony, BQ, Fairphone, OnePlus, Xiaomi, Meizu, MediaTek. */
const PHONE_VENDORS = [0x18d1, 0x0fce, 0x2a47, 0x2ae5, 0x2a70, 0x2717, 0x2a45, 0x0e8d];
const POLL_MS = 2000;

export function usbDeviceOf(device: UsbDescription): UsbDevice | undefined {
  const kind = kindOf(device);
  if (!kind) return undefined;
  const [title, instruction] = USB_ADVICE[kind];
  // As adb writes it: no zeros before the bus number.
  const port = `${device.bus.replace(/^0+(?=\d)/, '')}-${device.ports.join('.')}`;
  return { port, name: attempt(() => device.productName) ?? 'Phone', kind, title, instruction };
}

function kindOf(device: UsbDescription): UsbDevice['kind'] | undefined {
  const functions = attempt(() =>
    device.configurations.flatMap(({ interfaces }) => interfaces.flatMap(({ alternates }) => alternates)),
  );
  if (!functions) return PHONE_VENDORS.includes(device.vendorId) ? 'no-permissions' : undefined;
  const has = (type: number, subtype: number, protocol: number): boolean =>
    functions.some(
      (one) =>
        one.interfaceClass === type &&
        one.interfaceSubclass === subtype &&
        one.interfaceProtocol === protocol,
    );
  if (has(0xff, 0x42, 0x03)) return 'fastboot';
  if (has(0xff, 0x42, 0x01)) return 'unclaimed';
  // Cameras have the same class as MTP.
  const mtp =
    functions.some(({ interfaceName }) => interfaceName === 'MTP') ||
    (has(6, 1, 1) && PHONE_VENDORS.includes(device.vendorId));
  return mtp ? 'mtp' : undefined;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

async function listDevices(): Promise<UsbDescription[]> {
  const { WebUSB } = await import('usb');
  return new WebUSB({ allowAllDevices: true }).getDevices();
}

/** Notices phones that adb cannot see. It polls: with no USB, subscribing to hot-plug kills the process. */
export class UsbWatch implements Disposable {
  readonly changed = new Emitter();
  readonly #list: () => Promise<UsbDescription[]>;
  /** By device, so that each is opened only once. */
  #known = new Map<string, UsbDevice | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(list = listDevices) {
    this.#list = list;
    void this.#poll();
  }

  besides(attached: readonly Attachment[]): UsbDevice[] {
    const listed = ({ port, kind }: UsbDevice): boolean =>
      attached.some((phone) => phone.port?.split('/').at(-1) === port) ||
      // Only on Linux does adb name ports as the bus does. Elsewhere a phone with adb is taken as listed.
      (kind === 'unclaimed' && process.platform !== 'linux');
    return [...this.#known.values()]
      .filter((sighting) => sighting !== undefined)
      .filter((sighting) => !listed(sighting));
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  async #poll(): Promise<void> {
    const [devices] = await Promise.allSettled([this.#list()]);
    // A computer with no USB, or no library for it, simply has no sightings.
    if (devices.status === 'rejected' || this.#closed) return;
    const before = this.#known;
    this.#known = new Map(
      devices.value.map((device) => {
        const key = JSON.stringify([
          device.bus,
          device.ports,
          device.vendorId,
          'address' in device && device.address,
        ]);
        return [key, before.has(key) ? before.get(key) : usbDeviceOf(device)];
      }),
    );
    if (String([...before.keys()]) !== String([...this.#known.keys()])) this.changed.emit();
    this.#timer = setTimeout(() => void this.#poll(), POLL_MS);
  }
}
