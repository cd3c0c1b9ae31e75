import { randomBytes } from 'node:crypto';
import type { Flag } from '../order/flags.ts';
import type { Handset } from './handset.ts';
import { ADB_ENABLED, ANDROID_PROPERTIES, type Partition } from './storage.ts';

export const OWNER_PHOTO = 'user-data/photo.jpg';
/** The system, on a phone that keeps it on the data partition. Its files are in `storage.system` all the same. */
const SYSTEM_IMAGE = 'ubuntu.img';
/** The folder that is encrypted on a phone with the trait `encryptedHome`. */
export const ENCRYPTED_FOLDER = 'user-data/phablet';
/** On the system partition. */
export const PASSWORD_FILE = 'var/lib/extrausers/shadow';

const USB_CONFIG = 'android-data/property/persist.sys.usb.config';
const ADB_KEYS = 'android-data/misc/adb/adb_keys';
const SWAP_FILE = 'SWAP.img';
const EMPTY = Buffer.alloc(0);
const OWNER_FILES = {
  [OWNER_PHOTO]: 'A photo',
  'user-data/phablet/Documents/notes.txt': 'Notes',
  'system-data/etc/NetworkManager/system-connections/home.nmconnection': '[wifi]\nssid=home\n',
  'android-data/nvram/calibration': 'Radio',
  [ADB_ENABLED]: '',
  '.force-ssh': '',
};

/** The simulated phone's data partition, and what recovery's upgrader really does to it. */
export class HandsetData {
  /** In recovery. */
  mounted = false;
  readonly #phone: Handset;

  constructor(phone: Handset) {
    this.#phone = phone;
  }

  get #files(): Partition {
    return this.#phone.storage.data;
  }

  get hasOwnerData(): boolean {
    return this.#phone.storage.device.hasFileSystem && this.#files.has(OWNER_PHOTO);
  }

  /** Every file, hidden ones too, that a phone fresh from the factory would not have. */
  get leftovers(): string[] {
    const own = [SYSTEM_IMAGE, SWAP_FILE, USB_CONFIG, '.last_update', '.factory_wipe'];
    return [...this.#files.keys()].filter((path) => !own.includes(path)).sort();
  }

  /** The system can start only with its data partition, and with its image where that is a file there. */
  get letsSystemStart(): boolean {
    return this.#phone.storage.device.hasFileSystem && !this.lostSystem;
  }

  get lostSystem(): boolean {
    const { traits, storage } = this.#phone;
    // Android has a partition of its own, whatever Ubuntu Touch does on this model.
    if (storage.system.has(ANDROID_PROPERTIES)) return false;
    return traits.systemPlace === 'data' && !(storage.device.hasFileSystem && this.#files.has(SYSTEM_IMAGE));
  }

  get freeBytes(): number {
    return Math.max(0, this.#phone.traits.dataBytes - this.#files.bytes);
  }

  get flags(): Flag[] {
    const isSet: Partial<Record<Flag, boolean>> = {
      adb_onlock: this.#files.has('.adb_onlock'),
      default_password: this.#phone.storage.system.has(PASSWORD_FILE),
      developer_mode: this.#usbFunctions.includes('adb'),
      factory_wipe: this.#files.has('.factory_wipe'),
      mtp: this.#usbFunctions.includes('mtp'),
    };
    return (Object.keys(isSet) as Flag[]).filter((flag) => isSet[flag]);
  }

  /** Whether the booted system has adb. Where that was forced, only a stored key lets a computer in. */
  get adb(): 'on' | 'asks' | 'off' {
    const { readsDeveloperFlag } = this.#phone.traits;
    if (this.#files.has(ADB_ENABLED) || (readsDeveloperFlag && this.#usbFunctions.includes('adb')))
      return 'on';
    if (!this.#files.has('.force-adb')) return 'off';
    return this.#files.get(ADB_KEYS)?.length ? 'on' : 'asks';
  }

  get #usbFunctions(): string[] {
    return this.#files.get(USB_CONFIG)?.toString().trim().split(',') ?? [];
  }

  /** Gives it what someone leaves who has used the phone. */
  giveToOwner(): void {
    const { traits } = this.#phone;
    for (const [path, text] of Object.entries(OWNER_FILES)) this.#files.set(path, Buffer.from(text));
    if (traits.systemPlace === 'data') this.makeSystemImage();
    if (traits.encryptedHome) this.#files.set('.fscrypt/policies/1', EMPTY);
  }

  makeSystemImage(): void {
    this.#files.set(SYSTEM_IMAGE, EMPTY);
  }

  /** Whether it is mounted afterwards. */
  mount(): boolean {
    const { traits, storage } = this.#phone;
    this.#setMounted(this.mounted || (traits.dataMounts && storage.device.hasFileSystem));
    return this.mounted;
  }

  unmount(): void {
    this.#setMounted(false);
  }

  makeFileSystem(): void {
    this.#files.clear();
    this.#phone.storage.device.format();
    this.#phone.traits.dataMounts = true;
    this.#forgetOwner();
  }

  /** The upgrader's `format data`. What it throws ends the run. */
  format(log: (line: string) => void): void {
    const { halium } = this.#phone.traits;
    if (halium === 11 && this.mounted) throw new Error("mount: '/data': Device or resource busy");
    if (halium === 11 && !this.mount()) throw new Error("mount: '/data': Invalid argument");
    // Older ones go on to empty the folder in memory, and end well.
    if (!this.mounted) return log("mount: '/data': Invalid argument");

    const spared = halium < 9 ? ['cache', SYSTEM_IMAGE] : ['cache'];
    const tops = new Set([...this.#files.keys()].map((path) => path.replace(/\/.*/s, '')));
    const visible = [...tops].filter((name) => !name.startsWith('.') && !spared.includes(name));
    this.delete([...visible, '.writable_image', '.factory_wipe']);
    this.#files.set(USB_CONFIG, Buffer.from('mtp'));
    this.#forgetOwner();
    if (halium < 9) this.#files.set(SWAP_FILE, EMPTY);
    else this.unmount();
  }

  /** The upgrader's `enable` and `disable`. Where the partition is not mounted, they write into memory. */
  setFlag(name: string, on: boolean): void {
    if (!this.mounted) return;
    const usbFunction = { developer_mode: 'adb', mtp: 'mtp' }[name];
    if (usbFunction) {
      const others = this.#usbFunctions.filter((one) => one !== usbFunction);
      this.#files.set(USB_CONFIG, Buffer.from([...others, ...(on ? [usbFunction] : [])].join(',')));
    } else if (name === 'factory_wipe' || name === 'adb_onlock') {
      if (on) this.#files.set(`.${name}`, EMPTY);
      else this.#files.delete(`.${name}`);
    }
  }

  delete(paths: readonly string[]): void {
    const kept = this.#phone.traits.undeletable.map((path) => ({ path, contents: this.#files.get(path) }));
    for (const path of paths) this.#files.delete(path);
    for (const { path, contents } of kept) if (contents) this.#files.set(path, contents);
    if (paths.includes('system-data')) this.#forgetOwner();
  }

  #forgetOwner(): void {
    const { traits } = this.#phone;
    traits.machineId = randomBytes(16).toString('hex');
    traits.encryptedHome = false;
  }

  #setMounted(mounted: boolean): void {
    this.mounted = mounted;
    this.#phone.recoveryChanged?.();
  }
}
