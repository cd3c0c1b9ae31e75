import type { BackupFirst } from './backup-types.ts';
import type { WithFields } from './record-types.ts';

export interface PathOptions {
  /** Default: the phone's own. */
  readonly channel?: string;
  /** The build to start from, in place of the phone's own. 0 reinstalls. */
  readonly build?: number;
  readonly filter?: 'full' | 'delta';
  /** Go to the next release that has the phone's model and track. */
  readonly upgrade?: boolean;
  /** Go no higher than this build. */
  readonly maximage?: number;
  /** Exactly this build, even an older one. -1 is the one before the newest. */
  readonly revision?: number;
  /** Go back to the channel and build that the phone had before its last update. */
  readonly previous?: boolean;
}

/** What a phone gets for use with nobody at its screen. Each is written from recovery, and read back. */
export interface SetupOptions {
  /** From 20.04 on, adb then stays on whatever Settings says, and this computer is allowed. */
  readonly developerMode?: boolean;
  /** Paths of public key files. */
  readonly sshKeys?: string[];
  /** Paths of NetworkManager connection files. */
  readonly wifi?: string[];
  readonly skipWizard?: boolean;
}

export interface ProvisionOptions extends SetupOptions {
  /** Takes off forced adb, and this computer's key. */
  readonly removeForcedAdb?: boolean;
}

/** These go with a wipe. */
export interface WipeOptions {
  /** Overwrite the whole data partition, and read it back. */
  readonly erase?: boolean;
  /** Leave the phone switched off. */
  readonly powerOff?: boolean;
  /** Start the system once with adb, read its build, run the `check` hook, and wipe again. */
  readonly bootTest?: boolean;
}

export interface UpdateOptions extends BackupFirst, PathOptions, SetupOptions, WipeOptions, WithFields {
  /** Deletes the owner's data. Nobody is asked: getting consent is the caller's job. */
  readonly wipe?: boolean;
  /** With the wipe: also set the factory flag. */
  readonly production?: boolean;
  /** Stage the update, but do not reboot for it. */
  readonly noApply?: boolean;
}

export interface InstallOptions extends BackupFirst, SetupOptions, WipeOptions, WithFields {
  /** Default: the newest stable release that has the model. */
  readonly channel?: string;
  /** The model, for a phone that gives a name which no recipe knows. */
  readonly device?: string;
  /** Default: true. */
  readonly wipe?: boolean;
  /** With the wipe: also set the factory flag. */
  readonly production?: boolean;
  /** The recipe's other options, by name. */
  readonly options?: Readonly<Record<string, string | number | boolean>>;
  /** Unlock a locked bootloader, which wipes the phone. */
  readonly unlock?: boolean;
  readonly unlockCode?: string;
  /** Exactly this build. Default: the newest. */
  readonly revision?: number;
  /** Another system that the recipe offers, such as the maker's Android. */
  readonly os?: string;
  /** A person has read and accepts that system's terms. */
  readonly acceptTerms?: boolean;
  /** Paths of the files that the recipe has a person download. */
  readonly files?: string[];
}

export interface FlashOptions {
  readonly ignoreBattery?: boolean;
}

export interface ResetOptions extends BackupFirst, SetupOptions, WipeOptions, WithFields {
  /** Also set the factory flag. */
  readonly production?: boolean;
}
