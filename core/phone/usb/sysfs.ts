import { access, constants, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BusDevice, UsbFunction } from './device.ts';

/** Linux tells anyone what each device is, so none has to be opened, and none is guessed from its maker. */
export async function listSysfs(root = '/'): Promise<BusDevice[]> {
  const folder = join(root, 'sys/bus/usb/devices');
  const entries = await readdir(folder);
  // A device may lack a name, and may be unplugged while it is read.
  const read = (entry: string, ...names: string[]): Promise<(string | undefined)[]> =>
    Promise.all(
      names.map((name) =>
        readFile(join(folder, entry, name), 'utf8').then(
          (text) => text.trim(),
          () => undefined,
        ),
      ),
    );

  async function functionAt(entry: string): Promise<UsbFunction> {
    const [name, ...code] = await read(
      entry,
      'interface',
      'bInterfaceClass',
      'bInterfaceSubClass',
      'bInterfaceProtocol',
    );
    return { code: code.join(''), name };
  }

  async function deviceAt(port: string): Promise<BusDevice> {
    const [vendor = '', bus = '', address = '', name, serial] = await read(
      port,
      'idVendor',
      'busnum',
      'devnum',
      'product',
      'serial',
    );
    const node = join(root, 'dev/bus/usb', bus.padStart(3, '0'), address.padStart(3, '0'));
    const [opened] = await Promise.allSettled([access(node, constants.R_OK | constants.W_OK)]);
    const functions = await Promise.all(
      entries.filter((entry) => entry.startsWith(`${port}:`)).map(functionAt),
    );
    const vendorId = Number.parseInt(vendor, 16);
    return {
      port,
      address: Number(address),
      vendorId,
      name,
      serial,
      functions,
      mayOpen: opened.status === 'fulfilled',
    };
  }

  return Promise.all(entries.filter((entry) => /^\d+-[\d.]+$/.test(entry)).map(deviceAt));
}
