/** How a phone is, or goes wrong. A test may change any at any time; most take hold at the next boot. */
export interface Traits {
  /** `ro.product.device`. */
  product: string;
  battery: number;
  machineId: string;
  /** Seconds that its clock is ahead. */
  clockOffset: number;
  /** Old adbd and recovery: 4 KiB packets, CRLF, toolbox's df, the old log name, and no stat, md5sum or sha256sum. */
  old: boolean;
  /** More programs that its shell lacks. */
  without: string[];
  /** A line printed before every command's output. */
  shellNoise: string;
  /** False until `authorise()`. Recovery asks nobody. */
  authorised: boolean;
  /** The cable's speed. */
  bytesPerSecond?: number;
  cacheBytes: number;
  systemBytes: number;
  /** Whether adb may write to the cache of the booted system. */
  cacheWritable: boolean;
  /** How recovery finds /cache. `broken` cannot be mounted; `tmpfs` is erased by a reboot. */
  recoveryCache: 'mounted' | 'unmounted' | 'broken' | 'tmpfs';
  /** False for a third-party recovery, which ignores the command file. */
  ubuntuRecovery: boolean;
  /** The path, on this computer, of the root keyring that it carries. */
  archiveMaster?: string;
  /** Recovery has /etc/system-image/skip-gpg-verification. */
  skipsVerification: boolean;
  ignoresReboot: boolean;
  bootMs: number;
  /** The upgrader's pause after each line, and before it reboots. */
  stepMs: number;
}

export const USUAL_TRAITS: Traits = {
  product: 'mako',
  battery: 80,
  machineId: '0123456789abcdef0123456789abcdef',
  clockOffset: 0,
  old: false,
  without: [],
  shellNoise: '',
  authorised: true,
  cacheBytes: 2 ** 30,
  systemBytes: 2 ** 31,
  cacheWritable: true,
  recoveryCache: 'mounted',
  ubuntuRecovery: true,
  skipsVerification: false,
  ignoresReboot: false,
  bootMs: 100,
  stepMs: 150,
};
