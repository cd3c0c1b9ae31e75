import { MiB } from '../limits.ts';
import { Refused } from '../phone/bootloader.ts';
import type { Handset } from './handset.ts';
import { ADB_ENABLED, ANDROID_PROPERTIES } from './storage.ts';

const BOOT_MAGIC = 'ANDROID!';
const HEADER_BYTES = 2048;
const SUPER_BYTES = 8192 * MiB;
const WRITES = /^(flash|erase|boot|set_active|update-super|(create|delete|resize)-logical-partition)$/;

/** A boot image that only this model starts. A `recovery` is an Ubuntu Touch recovery. `stock` stands for any part of the maker's Android. */
export function bootImage(
  product: string,
  kind: 'boot' | 'recovery' | 'stock',
  body: Buffer = Buffer.alloc(0),
): Buffer {
  const page = (text: string): Buffer => Buffer.from(text.padEnd(HEADER_BYTES, '\0'));
  return Buffer.concat([page(BOOT_MAGIC), page(`${kind} for ${product}`), body]);
}

/** The simulated phone's bootloader and fastbootd. It takes the commands of fastboot's protocol, as they are on the cable. */
export class HandsetBootloader {
  /** Every command that would change the phone, refused ones too. */
  readonly writes: string[] = [];
  /** What it has written, by partition. An erased one is empty. */
  readonly images = new Map<string, Buffer>();
  /** The sizes of the partitions inside `super`, on a phone with slots. */
  readonly logical = new Map(['system_a', 'vendor_a', 'product_a'].map((name) => [name, 1024 * MiB]));
  slot = 'a';
  /** Called before each write. What it throws is the bootloader's refusal. */
  onWrite: ((command: string) => unknown) | undefined;
  readonly #phone: Handset;

  constructor(phone: Handset) {
    this.#phone = phone;
  }

  /** What its boot partition has been given in place of the maker's own, if anything. */
  get boot(): 'boot' | 'recovery' | undefined {
    const image = this.images.get(this.withSlot('boot'));
    if (!image || this.isStock(image)) return undefined;
    return this.#isRecovery(image) ? 'recovery' : 'boot';
  }

  isStock(image: Buffer): boolean {
    return this.#isOfKind(image, 'stock');
  }

  /** The maker's Android takes the place of any system. */
  restoreAndroid(): void {
    const { system } = this.#phone.storage;
    system.clear();
    system.set(ANDROID_PROPERTIES, Buffer.alloc(0));
  }

  /** The partition that fastboot makes of a name. */
  withSlot(name: string): string {
    return this.#variable(`has-slot:${name}`) === 'yes' ? `${name}_${this.slot}` : name;
  }

  /** Gives the text after OKAY, or throws `Refused`. `data` is what was downloaded before the command. */
  async obey(command: string, data: Buffer = Buffer.alloc(0)): Promise<string> {
    const { traits } = this.#phone;
    const [verb = '', ...words] = command.split(':');
    if (verb === 'getvar') {
      const value = this.#variable(words.join(':'));
      if (value === undefined && !traits.terseBootloader) throw new Refused('GetVar Variable Not found');
      return value ?? '';
    }
    if (WRITES.test(verb)) await this.#beginWrite(command);
    if (command === traits.failingCommand) throw new Refused('Error flashing partition : Device Error');
    this.#carryOut(verb, words, data);
    return '';
  }

  async #beginWrite(command: string): Promise<void> {
    const phone = this.#phone;
    const { power } = phone;
    this.writes.push(command);
    await this.onWrite?.(command);
    if (phone.power !== power) throw new Refused('The phone has lost its power');
    if (!phone.traits.unlocked) throw new Refused('Flashing is not allowed in Lock State');
    if (phone.traits.battery < 20) throw new Refused('low power, need battery charging');
  }

  #carryOut(verb: string, [name = '', size = '']: readonly string[], data: Buffer): void {
    const phone = this.#phone;
    const { traits } = phone;
    const inFastbootd = phone.power === 'fastbootd';
    if (verb === 'flash' || verb === 'erase') this.#write(name, verb === 'flash' ? data : Buffer.alloc(0));
    else if (verb === 'set_active' && traits.slots) this.slot = name;
    else if (verb === 'delete-logical-partition' && inFastbootd) this.logical.delete(name);
    else if (verb === 'resize-logical-partition' && inFastbootd) this.#resize(name, Number(size));
    else if (verb === 'update-super' && inFastbootd) phone.storage.system.clear();
    else if (verb === 'boot' && this.#isRecovery(data)) void phone.restart('recovery', true);
    else if (verb === 'boot') throw new Refused('Failed to load/authenticate boot image');
    else if (verb === 'reboot') void phone.restart('booted');
    else if (verb === 'reboot-bootloader') void phone.restart('bootloader');
    else if (verb === 'reboot-recovery' && traits.obeysRebootRecovery) void phone.restart('recovery');
    else if (verb === 'reboot-fastboot' && traits.fastbootd) void phone.restart('fastbootd');
    else if (/^(flashing|oem) unlock/.test(verb)) this.#unlock();
    else throw new Refused('unknown command');
  }

  #write(name: string, image: Buffer): void {
    const { traits, storage, os } = this.#phone;
    const size = this.#sizeOf(name);
    if (size === undefined) throw new Refused(`(${name}) No such partition`);
    if (image.length > size) throw new Refused('Volume Full');
    this.images.set(name, image);
    const bare = name.replace(/_[ab]$/, '');
    // Android's consent to adb means nothing to the system that takes its place.
    if (os === 'android' && (bare === 'boot' || bare === 'system')) storage.data.delete(ADB_ENABLED);
    if (bare === 'userdata') storage.data.clear();
    if (bare === 'system' || bare === 'super') storage.system.clear();
    if ((bare === 'system' || bare === 'super') && this.isStock(image)) this.restoreAndroid();
    if (bare === 'cache') for (const partition of [storage.cache, storage.inbox]) partition.clear();
    if (bare === (traits.partitions.includes('recovery') ? 'recovery' : 'boot'))
      traits.stockRecovery = !this.#isRecovery(image);
  }

  #resize(name: string, size: number): void {
    const others = [...this.logical]
      .filter(([other]) => other !== name)
      .reduce((sum, [, bytes]) => sum + bytes, 0);
    if (!this.logical.has(name)) throw new Refused('Partition does not exist');
    if (others + size > SUPER_BYTES) throw new Refused('Not enough space to resize partition');
    this.logical.set(name, size);
  }

  #unlock(): void {
    const phone = this.#phone;
    if (phone.traits.unlocked) throw new Refused('Device already : unlocked!');
    if (!phone.traits.unlockable) throw new Refused('Flashing Unlock is not allowed');
    phone.traits.unlocked = true;
    phone.storage.data.clear();
    void phone.restart('bootloader');
  }

  #isRecovery(image: Buffer): boolean {
    return this.#isOfKind(image, 'recovery');
  }

  #isOfKind(image: Buffer, kind: 'recovery' | 'stock'): boolean {
    const start = bootImage(this.#phone.traits.product, kind);
    return image.subarray(0, start.length).equals(start);
  }

  #sizeOf(name: string): number | undefined {
    const { traits, power } = this.#phone;
    const bare = name.replace(/_[ab]$/, '');
    const hasSlots = traits.slots && ['boot', 'dtbo', 'vbmeta', 'system', 'vendor'].includes(bare);
    if (power === 'fastbootd' && this.logical.has(name)) return this.logical.get(name);
    const exists = hasSlots
      ? name !== bare && traits.partitions.includes(bare)
      : traits.partitions.includes(name);
    if (!exists) return undefined;
    return bare === 'system' ? traits.systemBytes : traits.partitionBytes;
  }

  #variable(asked: string): string | undefined {
    const { traits, power } = this.#phone;
    const [variable = '', name = ''] = asked.split(':');
    if (variable === 'product') return traits.bootloaderProduct ?? traits.product;
    if (traits.terseBootloader) return undefined;
    const yes = (holds: boolean): string => (holds ? 'yes' : 'no');
    const size = this.#sizeOf(name);
    return new Map([
      ['serialno', traits.serial],
      ['imei', traits.imei],
      ['unlocked', yes(traits.unlocked)],
      ['battery-soc-ok', yes(traits.battery >= 20)],
      ['max-download-size', `0x${traits.downloadBytes.toString(16)}`],
      ['is-userspace', traits.fastbootd ? yes(power === 'fastbootd') : undefined],
      ['current-slot', traits.slots ? this.slot : undefined],
      ['slot-count', traits.slots ? '2' : undefined],
      ['has-slot', yes(size === undefined && this.#sizeOf(`${name}_a`) !== undefined)],
      ['is-logical', power === 'fastbootd' ? yes(this.logical.has(name)) : undefined],
      ['partition-size', size === undefined ? undefined : `0x${size.toString(16)}`],
      [
        'partition-type',
        size === undefined ? undefined : /^(userdata|cache|system)/.test(name) ? 'ext4' : 'raw',
      ],
    ]).get(variable);
  }
}
