import { MiB } from '../../../core/limits.ts';
import { type HandsetTraits, USUAL_TRAITS } from '../../../core/practice/handset-traits.ts';

/** What a phone behind adb has beyond the model's traits. Its `serial` is listed only by a `usbHub`. */
export interface Traits extends HandsetTraits {
  /** Old adbd: 4 KiB packets, CRLF, toolbox's df, and no stat, md5sum or sha256sum. `halium` then defaults to 5.1. */
  old: boolean;
  /** Whose programs its shell runs. This computer's stand in for those that BusyBox or toybox lacks. */
  programs: 'host' | 'busybox' | 'toybox';
  /** More programs that its shell lacks. */
  without: string[];
  /** A line printed before every command's output. */
  shellNoise: string;
  /** The cable's speed. */
  bytesPerSecond?: number;
  /** The path, on this computer, of the root keyring that it carries. */
  archiveMaster?: string;
  bootMs: number;
  /** The upgrader's pause after each line, and before it reboots. */
  stepMs: number;
}

export const USUAL: Omit<Traits, 'serial' | 'machineId'> = {
  ...USUAL_TRAITS,
  product: 'mako',
  // More than one piece of an erase, and no whole number of MiB.
  dataBytes: 65 * MiB + 1024,
  old: false,
  programs: 'host',
  without: [],
  shellNoise: '',
  bootMs: 100,
  stepMs: 150,
};
