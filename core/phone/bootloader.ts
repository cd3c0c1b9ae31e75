/** fastbootd is a part of recovery, and the only mode that has logical partitions. */
export const FASTBOOT_MODES = ['bootloader', 'fastbootd'] as const;
export type FastbootMode = (typeof FASTBOOT_MODES)[number];

export const FILE_SYSTEMS = ['ext4', 'f2fs'] as const;
export type FileSystem = (typeof FILE_SYSTEMS)[number];

/** What fastboot can be told to do. A `file` is a whole path on this computer. */
export type FastbootCommand =
  | {
      readonly verb: 'flash';
      readonly partition: string;
      readonly file: string;
      readonly raw: boolean;
      readonly flags: readonly string[];
    }
  | {
      readonly verb: 'format';
      readonly partition: string;
      readonly type?: FileSystem;
      readonly size?: number;
    }
  | { readonly verb: 'erase' | 'delete-logical-partition'; readonly partition: string }
  | { readonly verb: 'resize-logical-partition'; readonly partition: string; readonly size: number }
  | { readonly verb: 'boot' | 'wipe-super'; readonly file: string }
  | { readonly verb: 'set-active'; readonly slot: string }
  | { readonly verb: 'unlock'; readonly how: 'oem' | 'flashing'; readonly code?: string }
  | { readonly verb: 'reboot'; readonly into?: FastbootMode | 'recovery' };

/** The command failed while the link held. The message is the bootloader's own words, or else fastboot's. */
export class Refused extends Error {}

/** One connection to a phone in its bootloader or fastbootd. A broken link throws `disconnected`. */
export interface Bootloader {
  /** Those of the variables that the phone knows. An empty value counts as none. */
  variables(names: readonly string[], signal: AbortSignal): Promise<ReadonlyMap<string, string>>;
  /** `signal` never cuts a write off. `onProgress` is called at each sign of life, with the share that is written. */
  run(command: FastbootCommand, signal: AbortSignal, onProgress?: (share: number) => void): Promise<void>;
}

export interface BootloaderInfo {
  readonly mode: FastbootMode;
  /** A codename, an alias, or only the name of a chip. */
  readonly product?: string;
  /** Its variable `serialno`, which may differ from the serial that USB gives. */
  readonly hardwareSerial?: string;
  /** It says so. Many bootloaders say nothing, and are then neither. */
  readonly locked: boolean;
  readonly unlocked: boolean;
  readonly batteryIsLow: boolean;
  readonly bootloader: Bootloader;
}

export async function readBootloader(bootloader: Bootloader, signal: AbortSignal): Promise<BootloaderInfo> {
  const said = await bootloader.variables(
    ['product', 'serialno', 'unlocked', 'is-userspace', 'battery-soc-ok'],
    signal,
  );
  return {
    mode: said.get('is-userspace') === 'yes' ? 'fastbootd' : 'bootloader',
    product: said.get('product'),
    hardwareSerial: said.get('serialno'),
    locked: said.get('unlocked') === 'no',
    unlocked: said.get('unlocked') === 'yes',
    batteryIsLow: said.get('battery-soc-ok') === 'no',
    bootloader,
  };
}
