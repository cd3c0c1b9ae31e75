import { Emitter } from '../async/emitter.ts';
import { ERRORS, remedyIn } from '../errors.ts';
import { msg } from '../text/message.ts';
import { type Beside, worded } from '../text/worded.ts';
import type { Attachment } from './transport.ts';
import { listBus } from './usb/bus.ts';
import type { BusDevice, ListBus } from './usb/device.ts';

/** A phone on a cable that neither adb nor fastboot lists. */
export interface UsbDevice extends Beside<'title' | 'instruction'> {
  readonly port: string;
  readonly name: string;
  readonly kind: keyof typeof USB_ADVICE;
  readonly title: string;
  readonly instruction: string;
}

/** What is plugged into a port. */
export interface Plugged {
  readonly port: string;
  readonly serial?: string;
}

interface Seen extends Plugged {
  /** Only where it is known to be a phone. */
  readonly phone?: UsbDevice;
}

export const USB_ADVICE = {
  fastboot: [
    msg('A phone is in its bootloader'),
    msg('Choose Recovery or Start with the volume keys, and press Power.'),
  ],
  mtp: [
    msg('A phone offers only file transfer'),
    msg('Unlock it and turn on developer mode in Settings, About.'),
  ],
  'no-permissions': [ERRORS['no-permissions'].title, remedyIn(ERRORS['no-permissions'])],
  unclaimed: [
    msg('adb does not list a phone'),
    msg('Plug it in again, and close any other program that uses phones.'),
  ],
  'no-driver': [
    msg('Windows may have no driver for a phone'),
    msg("Install Google's USB driver, or the one from the phone's maker. Then plug the phone in again."),
  ],
} as const;

/** Makers of phones. They make other things too, so a maker alone proves nothing. */
const PHONE_VENDORS = Object.values({
  google: 0x18d1,
  sony: 0x0fce,
  bq: 0x2a47,
  fairphone: 0x2ae5,
  onePlus: 0x2a70,
  oppo: 0x22d9,
  xiaomi: 0x2717,
  meizu: 0x2a45,
  samsung: 0x04e8,
  motorola: 0x22b8,
  mediaTek: 0x0e8d,
  qualcomm: 0x05c6,
});
const FUNCTION = { adb: 'ff4201', fastboot: 'ff4203', pictures: '060101' };
const POLL_MS = 2000;

export function kindOf(
  { vendorId, functions, mayOpen }: BusDevice,
  platform: string,
): UsbDevice['kind'] | undefined {
  const mayBePhone = PHONE_VENDORS.includes(vendorId);
  if (!functions) return platform === 'win32' && mayBePhone ? 'no-driver' : undefined;
  const has = (wanted: string): boolean => functions.some(({ code }) => code === wanted);
  if (has(FUNCTION.adb) || has(FUNCTION.fastboot)) {
    if (!mayOpen) return 'no-permissions';
    if (platform === 'win32') return 'no-driver';
    return has(FUNCTION.fastboot) ? 'fastboot' : 'unclaimed';
  }
  // Cameras have the same class as MTP.
  return functions.some(({ name }) => name === 'MTP') || (has(FUNCTION.pictures) && mayBePhone)
    ? 'mtp'
    : undefined;
}

/** Notices phones that adb cannot see. It polls: with no USB, subscribing to hot-plug kills the process. */
export class UsbWatch implements Disposable {
  readonly changed = new Emitter();
  /** Resolves after the first look. */
  readonly ready: Promise<void>;
  readonly #list: ListBus;
  readonly #platform: string;
  #known = new Map<string, Seen>();
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(list = listBus, platform: string = process.platform) {
    this.#list = list;
    this.#platform = platform;
    this.ready = this.look();
  }

  besides(attached: readonly Attachment[]): UsbDevice[] {
    return this.#unlisted(attached).flatMap(({ phone }) => phone ?? []);
  }

  /** What may be a phone that has started with adb off. One that only charges is known by nothing but its serial. */
  withoutAdb(attached: readonly Attachment[]): Plugged[] {
    return this.#unlisted(attached).filter(({ phone, serial }) => (phone ? phone.kind === 'mtp' : serial));
  }

  /** Looks now, and again every two seconds. */
  async look(): Promise<void> {
    // A listing fails on a computer with no USB, and also while a hub is being plugged in. It then says nothing.
    const [devices] = await Promise.allSettled([this.#list()]);
    if (this.#closed) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.look(), POLL_MS);
    if (devices.status === 'fulfilled') this.#take(devices.value);
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  #unlisted(attached: readonly Attachment[]): Seen[] {
    const isListed = (seen: Seen): boolean =>
      attached.some(({ port, serial }) =>
        port ? port.split('/').at(-1) === seen.port : serial.toUpperCase() === seen.serial?.toUpperCase(),
      );
    return [...this.#known.values()].filter((seen) => !isListed(seen));
  }

  #take(devices: readonly BusDevice[]): void {
    const before = this.#known;
    this.#known = new Map(
      devices.map((device) => {
        const key = `${device.port} ${device.address} ${device.vendorId}`;
        // Linux adds a device's functions and rights a moment after it. Elsewhere a look opens it, so one must do.
        const known = this.#platform === 'linux' ? undefined : before.get(key);
        return [key, known ?? this.#examine(device)];
      }),
    );
    if (JSON.stringify([...before]) !== JSON.stringify([...this.#known])) this.changed.emit();
  }

  #examine(found: BusDevice): Seen {
    const { port, serial } = found;
    const kind = kindOf(found, this.#platform);
    if (!kind) return { port, serial };
    const [title, instruction] = USB_ADVICE[kind];
    return {
      port,
      serial,
      phone: { port, name: found.name ?? 'Phone', kind, ...worded({ title, instruction }) },
    };
  }
}
