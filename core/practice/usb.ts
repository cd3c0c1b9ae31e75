import { UsbWatch } from '../phone/usb.ts';
import type { BusDevice } from '../phone/usb/device.ts';
import type { PracticePhones } from './phones.ts';

const GOOGLE = 0x18d1;

/** Sees the practice phones that have started with developer mode off, which offer only file transfer. */
export function watchPracticeUsb(phones: PracticePhones): UsbWatch {
  const list = (): BusDevice[] =>
    phones.handsets
      .filter(({ plugged, power, adbState }) => plugged && power === 'booted' && !adbState)
      .map(({ port = '', serial, traits }) => ({
        port,
        serial,
        name: traits.product,
        address: 1,
        vendorId: GOOGLE,
        functions: [{ code: 'ffff00', name: 'MTP' }],
        mayOpen: true,
      }));
  const watch = new UsbWatch(() => Promise.resolve(list()), 'linux');
  phones.changed.on(() => void watch.look());
  return watch;
}
