import type { FastbootCommand, FastbootMode } from '../phone/bootloader.ts';

/** A mode that a step can wait for. */
export type InstallMode = FastbootMode | 'recovery';

/** In an action, a `file` or `path` is a recipe's own name for a file: `GROUP/NAME`. */
export type Write = Exclude<FastbootCommand, { verb: 'unlock' | 'reboot' }>;

export interface Download {
  readonly verb: 'download';
  readonly path: string;
  readonly url: string;
  /** SHA-256. */
  readonly checksum?: string;
  /** Some makers give no better checksum for their Android. */
  readonly md5?: string;
  /** The URL is a page for a person. */
  readonly byHand: boolean;
}

export interface Unpack {
  readonly verb: 'unpack';
  readonly archive: string;
  readonly folder: string;
}

/** What was unpacked into the folder `from` is found in the folder `to` afterwards. */
export interface Move {
  readonly verb: 'move';
  readonly from: string;
  readonly to: string;
}

export interface Reboot {
  readonly verb: 'reboot';
  readonly by: 'adb' | 'fastboot';
  readonly into?: InstallMode;
}

/** A bootloader's variable, or a property that adb reads, must have a value. */
export interface Assertion {
  readonly verb: 'assert' | 'assert-property';
  readonly name: string;
  readonly expected: string | RegExp;
}

export interface SideloadAction {
  readonly verb: 'sideload';
  readonly file: string;
}

export type PhoneAction =
  | Write
  | Reboot
  | Assertion
  | SideloadAction
  | { readonly verb: 'wait' }
  | { readonly verb: 'ask'; readonly name: string }
  | { readonly verb: 'unlock'; readonly how: 'oem' | 'flashing'; readonly codeUrl?: string }
  | { readonly verb: 'format-in-recovery'; readonly partition: string }
  | { readonly verb: 'shell'; readonly words: readonly string[] };

export type Action =
  | PhoneAction
  | Download
  | Unpack
  | Move
  | { readonly verb: 'start-system' }
  | { readonly verb: 'system-image'; readonly verifyRecovery: boolean }
  | { readonly verb: 'unknown'; readonly name: string };
