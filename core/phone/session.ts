import type { DataPartition } from './data-partition.ts';

export const MODES = ['booted', 'recovery'] as const;
export type Mode = (typeof MODES)[number];

export const COMMAND_FILE = 'ubuntu_command';
/** The command file before the commit, under a name that recovery ignores. */
export const DRAFT_COMMAND = `${COMMAND_FILE}.new`;
/** Beside the staging folder. It tells phones apart in recovery, which has no machine id. */
export const CACHE_ID_FILE = '.slipway-id';

/** What can be seen of recovery's upgrader, before, during or after a run. */
export interface UpgraderState {
  /** This is a recovery, and it has the upgrader. */
  readonly installed: boolean;
  /** The upgrader, or a program that it started, is running. */
  readonly running: boolean;
  /** Recovery is rearranging the storage, before any upgrader. */
  readonly migrating: boolean;
  /** A station's own task on the data partition is running, such as an erase. `running` is then false. */
  readonly dataTask?: boolean;
  /** The staging folder can be looked into. Where it cannot, a file's absence says nothing. */
  readonly visible: boolean;
  /** The `format` and `update` lines of `ubuntu_command`, where one waits. */
  readonly pending?: string;
  /** A command file was pushed, and never committed. */
  readonly draft: boolean;
  /** The same lines of `ubuntu_command.applying`, where a run has begun and not finished. */
  readonly applying?: string;
  /** The end of the logs, after any earlier lines that say what the run did. */
  readonly log: string;
  /** How full the system is, while the upgrader has it mounted. */
  readonly systemUsedBytes?: number;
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

/** The least that tells which phone this is, and what its upgrader does. */
export interface Probe {
  /** `ro.product.device`, which may be an alias of the server's name for the model. */
  readonly product?: string;
  /** `ro.serialno`, which may differ from the serial that USB gives. */
  readonly hardwareSerial?: string;
  /** Null where the cache can be read and has none. */
  readonly cacheId?: string | null;
  /** Empty in recovery, where the system is not mounted. */
  readonly installed: Installed;
  readonly upgrader: UpgraderState;
}

export interface PhoneInfo extends Probe {
  readonly mode: Mode;
  /** It is booted into something other than Ubuntu Touch, such as Android. */
  readonly otherSystem: boolean;
  /** Android's API level, which tells the generation of Halium. */
  readonly sdk?: number;
  readonly battery?: number;
  /** Unix seconds. */
  readonly clock?: number;
  /** This recovery has /etc/system-image/skip-gpg-verification. */
  readonly skipsVerification: boolean;
  readonly stagingDir: StagingDir;
}

/** One connection to a phone. It never reaches another phone, whatever that one's serial. */
export interface Session {
  readonly mode: Mode;
  readonly data: DataPartition;
  read(signal: AbortSignal): Promise<PhoneInfo>;
  /** In recovery it is far quicker than `read`, since a short run is soon over. */
  probe(signal: AbortSignal): Promise<Probe>;
  rootKeyring(signal: AbortSignal): Promise<Buffer | undefined>;
  /** Throws only where the request certainly did not reach the phone. */
  reboot(into: Mode | 'bootloader', signal: AbortSignal): Promise<void>;
  /** The public key by which adb on a phone knows this computer, as one line. Undefined where there is none. */
  hostKey(): Promise<string | undefined>;
  /** Asks recovery to switch the phone off. Throws only where the request certainly did not reach it. */
  powerOff(signal: AbortSignal): Promise<void>;
  /** Runs one program, whose words the phone's shell takes as they are. */
  run(words: readonly string[], signal: AbortSignal): Promise<Ran>;
}

export interface Ran {
  readonly status: number;
  /** With what it wrote to stderr. */
  readonly output: string;
}

export interface StagingDirInfo {
  readonly folder: string;
  readonly condition: 'usable' | 'unmounted' | 'volatile' | 'unwritable';
  /** The phone's own words for what is wrong. */
  readonly detail: string;
  readonly freeBytes?: number;
  /** What the system's file system can hold. */
  readonly systemBytes?: number;
  /** Sizes by name, modulo 2^32, which is all that adb lists. */
  readonly files: ReadonlyMap<string, number>;
  readonly cacheId?: string;
}

export interface Upload {
  readonly name: string;
  readonly size: number;
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
  readonly onProgress?: (bytes: number) => void;
}

/** By name, the MD5 or SHA-256 that a phone gave, in hex. A file that it did not hash has no entry. */
export type ReadBack = ReadonlyMap<string, string>;

/** What became of the command file. `at-work` means that recovery has begun, and that nothing else was removed. */
export type Cleared = 'removed' | 'absent' | 'at-work';

/** The folder that recovery reads an update from, as it is reached in one session. */
export interface StagingDir {
  /** Changes nothing. */
  inspect(signal: AbortSignal): Promise<StagingDirInfo>;
  /** The `files` of `inspect` alone, which needs no shell. */
  list(signal: AbortSignal): Promise<StagingDirInfo['files']>;
  /** Mounts the cache in a recovery that has not, unless that is at work. Gives the phone's complaint, or ''. */
  mount(signal: AbortSignal): Promise<string>;
  /** Like `inspect`, but it mounts, proves the folder writable by writing, and gives a cache with no id this one. */
  prepare(cacheId: string, signal: AbortSignal): Promise<StagingDirInfo>;
  /** Removes `ubuntu_command`, and then `names`. */
  clear(names: readonly string[], signal: AbortSignal): Promise<Cleared>;
  /** Gives the stored file's MD5 or SHA-256, where the phone could read it back during the push. */
  push(upload: Upload, signal: AbortSignal): Promise<string | undefined>;
  readBack(files: readonly Pick<Upload, 'name' | 'size'>[], signal: AbortSignal): Promise<ReadBack>;
  /** Removes old logs if it may, makes all that was pushed durable, and renames the draft to `ubuntu_command`. */
  commit(signal: AbortSignal): Promise<{ readonly oldLogStays: boolean }>;
}

/** Nothing may be rebooted, mounted or cleared meanwhile. */
export function isAtWork({ running, migrating, dataTask = false }: UpgraderState): boolean {
  return running || migrating || dataTask;
}

/** Every run appends to the second log. While one is unfinished, any end in that log is an earlier run's. */
export function joinLogs(main: string, second: string, unfinished: boolean): string {
  const ofThisRun = unfinished ? second.replace(/^[^]*^Done upgrading.*/m, '') : second;
  return [main.trim(), ofThisRun.trim()].filter(Boolean).join('\n');
}
