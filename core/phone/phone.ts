import type { Emitter } from '../async/emitter.ts';
import type { Problem } from '../errors.ts';

export type Mode = 'booted' | 'recovery';
export type PhoneState = Mode | 'unauthorized' | 'no-permissions' | 'offline' | 'duplicate';

/** A phone on a cable, as far as can be told without talking to it. */
export interface Attachment {
  readonly serial: string;
  readonly state: PhoneState;
  /** The USB path, such as `1-2.3`. With several adb servers, `HOST:PORT/1-2.3`. */
  readonly port?: string;
  /** Changes each time the phone connects anew. */
  readonly connection: string;
}

/** Where phones come from: adb servers, or the practice bench. */
export interface PhoneSource {
  readonly changed: Emitter;
  /** Why phones cannot be seen at the moment, where that is so. */
  readonly problem: Problem | undefined;
  /** Begins to watch, and resolves with the first list. Where it throws, it keeps trying all the same. */
  start(): Promise<void>;
  list(): readonly Attachment[];
  find(serial: string): Attachment | undefined;
  phone(serial: string): Phone;
  close(): Promise<void>;
}

/** What can be seen of recovery's upgrader, during a run or after one. */
export interface UpgraderState {
  /** This is a recovery, and it has the upgrader. */
  readonly installed: boolean;
  readonly running: boolean;
  /** `ubuntu_command` is there, waiting. */
  readonly pending: boolean;
  /** The `format` and `update` lines of `ubuntu_command.applying`, where a run has begun and not finished. */
  readonly applying?: string;
  /** The end of the log, after any earlier line about a skipped file. */
  readonly log: string;
}

/** What the installed system says that it is. */
export interface Installed {
  readonly build?: number;
  readonly channel?: string;
  readonly channelTarget?: string;
  readonly device?: string;
  readonly versionDetail?: string;
  readonly machineId?: string;
  /** ISO 8601. */
  readonly lastUpdate?: string;
}

export interface Identity {
  readonly mode: Mode;
  /** `ro.product.device`, which may be an alias of the server's name for the model. */
  readonly product?: string;
  /** Empty in recovery, where the system is not mounted. */
  readonly installed: Installed;
  readonly battery?: number;
  /** Unix seconds. */
  readonly clock?: number;
  /** This recovery has /etc/system-image/skip-gpg-verification. */
  readonly skipsVerification: boolean;
  readonly upgrader: UpgraderState;
  readonly inbox: StagingDir;
}

export interface Phone {
  readonly serial: string;
  identify(signal: AbortSignal): Promise<Identity>;
  /** In recovery: a far quicker look than `identify`, since a short run is soon over. */
  upgrader(signal: AbortSignal): Promise<UpgraderState>;
  rootKeyring(mode: Mode, signal: AbortSignal): Promise<Buffer | undefined>;
  /** Throws only where the request certainly did not reach the phone. */
  reboot(into: Mode, signal: AbortSignal): Promise<void>;
}

export interface StagingDirInfo {
  readonly folder: string;
  readonly condition: 'usable' | 'unmounted' | 'volatile' | 'unwritable';
  /** The phone's own words for what is wrong. */
  readonly detail: string;
  readonly freeBytes?: number;
  readonly systemBytes?: number;
  /** Sizes by name, modulo 2^32, which is all that adb lists. */
  readonly files: ReadonlyMap<string, number>;
}

export interface Upload {
  readonly name: string;
  readonly size: number;
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
  readonly onProgress?: (bytes: number) => void;
}

export interface ReadBack {
  readonly algorithm: 'md5' | 'sha256';
  /** Hex by name. A file that is missing has no entry. */
  readonly digests: ReadonlyMap<string, string>;
}

/** The folder that recovery reads an update from, as it is reached in the phone's present mode. */
export interface StagingDir {
  /** `prepare` may mount the cache, and proves it writable by writing. `look` changes nothing. */
  survey(intent: 'prepare' | 'look', signal: AbortSignal): Promise<StagingDirInfo>;
  /** Removes `ubuntu_command`, and then `names`, unless the upgrader has started: then it gives false. */
  clear(names: readonly string[], signal: AbortSignal): Promise<boolean>;
  push(upload: Upload, signal: AbortSignal): Promise<void>;
  readBack(files: readonly Pick<Upload, 'name' | 'size'>[], signal: AbortSignal): Promise<ReadBack>;
  /** Removes old logs, makes all that was pushed durable, and renames `draft` to `ubuntu_command`. */
  commit(draft: string, signal: AbortSignal): Promise<void>;
}

export const COMMAND_FILE = 'ubuntu_command';

export function modeOf(attachment: Attachment | undefined): Mode | undefined {
  return attachment?.state === 'booted' || attachment?.state === 'recovery' ? attachment.state : undefined;
}
