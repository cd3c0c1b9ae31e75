import { MiB } from '../limits.ts';

/** How a simulated phone is, or goes wrong. Any may change at any time; most take hold when it next connects. */
export interface HandsetTraits {
  /** `ro.product.device`. */
  product: string;
  /** Any text, even none, or that of another phone. */
  serial: string;
  recoverySerial?: string;
  /** Its booted system is also listed under this name, as with adb over the network. */
  networkSerial?: string;
  /** Where its started system and its bootloader tell it. */
  imei?: string;
  /** A wipe renews it. */
  machineId: string;
  battery: number;
  /** Seconds that its clock is ahead. */
  clockOffset: number;
  /** Its owner has allowed this computer. */
  authorised: boolean;
  /** Its booted system closes every stream, as older adbd does while the screen is locked. */
  locked: boolean;
  ignoresReboot: boolean;
  alwaysStartsRecovery: boolean;
  /** Its system does not start, and it shows its bootloader instead. */
  fallsIntoBootloader?: boolean;
  /** False from 20.04, whose system no longer reads the flag `developer_mode`. */
  readsDeveloperFlag: boolean;

  cacheBytes: number;
  /** Whether adb may write to the cache of the booted system. */
  cacheWritable: boolean;
  /** False where adb on the booted system may write to the staging folder, but not to the folder above it. */
  logsRemovable: boolean;
  /** How recovery finds /cache. `broken` cannot be mounted; `tmpfs` is erased by a reboot. */
  recoveryCache: 'mounted' | 'unmounted' | 'broken' | 'tmpfs';
  /** The size of the system partition, of which files can fill 93%. */
  systemBytes: number;
  /** `format system` grows the partition to this size. */
  growsSystemTo?: number;
  /** `dynamic` has no `by-name` link. `data` is an image file on /data. */
  systemPlace: 'partition' | 'dynamic' | 'data';

  /** The size of the data partition. */
  dataBytes: number;
  /** False where recovery cannot mount /data, until it gets a new file system. */
  dataMounts: boolean;
  /** The owner's home is encrypted, so recovery can delete it but not read it. */
  encryptedHome: boolean;
  /** Files on /data that nothing deletes, as on a damaged file system. Only a phone in memory can have them. */
  undeletable: readonly string[];
  /** Recovery has a program that makes a file system. */
  formatsData: boolean;
  /** Recovery has `blkdiscard`, and the storage takes a secure discard. */
  discardsSecurely: boolean;
  /** Worn-out storage, which takes each write and keeps what it held. Only a phone in memory can have it. */
  ignoresOverwrite: boolean;
  ignoresPowerOff: boolean;

  /** False for a third-party recovery, which ignores the command file. */
  ubuntuRecovery: boolean;
  halium: Halium;
  recoveryAdb: 'open' | 'none' | 'unauthorized';
  /** More properties of its recovery, such as `ro.systemimage.use_lvm`. */
  recoveryProperties: Readonly<Record<string, string>>;
  /** Recovery has /etc/system-image/skip-gpg-verification. */
  skipsVerification: boolean;
  /** Like Halium 9 of April 2023, it stops on a command file that lacks the word `device`. */
  needsDeviceWord: boolean;
  /** Its next recovery runs `lvm-migrate` first. */
  migratesStorage: boolean;
  /** Its next payload fails to unpack. */
  failsOnce: boolean;
  /** Its xzcat gives up on a payload whose name starts with this, as it does on any with a filter. */
  cannotDecode?: string;
  /** Its upgrader fails after `Done upgrading`, which leaves a finished phone in recovery. */
  failsAfterDone: boolean;

  /** It has Android's own recovery, which has no adb, until an Ubuntu Touch recovery is flashed. */
  stockRecovery: boolean;
  bootloaderSerial?: string;
  /** What its bootloader calls the model, if not `product`. */
  bootloaderProduct?: string;
  unlocked: boolean;
  /** A request to unlock succeeds, and wipes it. */
  unlockable: boolean;
  /** An old bootloader, which knows no variable but `product`. */
  terseBootloader: boolean;
  obeysRebootRecovery: boolean;
  /** Its boot, dtbo, vbmeta, system and vendor partitions come twice. */
  slots: boolean;
  /** It has fastbootd, and logical partitions there. */
  fastbootd: boolean;
  /** With no `recovery` among them, recovery is inside `boot`. */
  partitions: readonly string[];
  partitionBytes: number;
  /** A larger image must come in pieces. */
  downloadBytes: number;
  /** Its bootloader fails this command, such as `flash:boot`. */
  failingCommand?: string;
}

export const ANDROID_SDK = { 5.1: 22, 7.1: 25, 9: 28, 11: 30 } as const;

type Halium = keyof typeof ANDROID_SDK;

export const USUAL_TRAITS: Omit<HandsetTraits, 'product' | 'serial' | 'machineId'> = {
  battery: 80,
  clockOffset: 0,
  authorised: true,
  locked: false,
  ignoresReboot: false,
  alwaysStartsRecovery: false,
  readsDeveloperFlag: true,
  cacheBytes: 1024 * MiB,
  cacheWritable: true,
  logsRemovable: true,
  recoveryCache: 'mounted',
  systemBytes: 2048 * MiB,
  systemPlace: 'partition',
  dataBytes: 8192 * MiB,
  dataMounts: true,
  encryptedHome: false,
  undeletable: [],
  formatsData: true,
  discardsSecurely: false,
  ignoresOverwrite: false,
  ignoresPowerOff: false,
  ubuntuRecovery: true,
  halium: 11,
  recoveryAdb: 'open',
  recoveryProperties: {},
  skipsVerification: false,
  needsDeviceWord: false,
  migratesStorage: false,
  failsOnce: false,
  failsAfterDone: false,
  stockRecovery: false,
  unlocked: true,
  unlockable: true,
  terseBootloader: false,
  obeysRebootRecovery: true,
  slots: false,
  fastbootd: false,
  partitions: ['boot', 'recovery', 'dtbo', 'vbmeta', 'system', 'vendor', 'cache', 'userdata'],
  partitionBytes: 64 * MiB,
  downloadBytes: 256 * MiB,
};
