import type { Upload } from './session.ts';

/** Numeric, since recovery knows none of the system's user names. */
export interface Ownership {
  /** The permission bits, such as 0o600. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
}

export const ROOT_USER = { uid: 0, gid: 0 } as const;

export type EntryKind = 'file' | 'folder' | 'link' | 'other';

export interface DataEntry {
  readonly name: string;
  readonly kind: EntryKind;
}

export interface DataStat extends Ownership {
  readonly kind: EntryKind;
  readonly size: number;
}

export interface DataInfo {
  /** /proc/mounts shows a partition there. A folder of recovery's ramdisk, or a tmpfs, is none. */
  readonly mounted: boolean;
  /** The phone's own words for why it is not mounted, or ''. */
  readonly detail: string;
  readonly freeBytes?: number;
  readonly usedBytes?: number;
}

/** The block device under /data, as recovery's fstab names it. */
export interface DataDevice {
  readonly path: string;
  /** Of its file system, such as `ext4`. */
  readonly type: string;
  readonly bytes: number;
  /** Recovery has a program that makes this type of file system. */
  readonly canFormat: boolean;
  /** Recovery has the programs to overwrite the device and to read it back. */
  readonly canOverwrite: boolean;
  /** It starts with zeros where a file system would be, as after an erase that was interrupted. */
  readonly blank: boolean;
}

export interface PackRequest {
  /** Files and folders that exist. */
  readonly paths: readonly string[];
  /** Files and folders to leave out, with all that they hold, where the phone's tar can. */
  readonly exclude: readonly string[];
}

export interface Packed {
  /** Of tar. toybox gives 1 at a socket, with a usable archive. */
  readonly status: number;
  /** False where its tar cannot leave files out, as some BusyBox cannot. The archive then holds them too. */
  readonly excluded: boolean;
  /** What tar wrote to stderr. It names the owner's files, so keep it out of records. */
  readonly complaints: string;
  /** Of the stream as it left the phone, in hex. Undefined where the phone has no md5sum. */
  readonly md5: string | undefined;
}

/** Work that goes on in recovery with no cable and no station. Only a restart of the phone ends it. */
export type DataTask =
  /** Runs recovery's own upgrader on these commands. It may leave /data unmounted. */
  | { readonly type: 'upgrader'; readonly commands: string }
  /** Unpacks a tar archive on /data into /data, with its modes and numeric owners. */
  | { readonly type: 'unpack'; readonly archive: string }
  /** Overwrites the device with zeros, reads it back, makes its file system again, and mounts it. */
  | { readonly type: 'erase'; readonly device: DataDevice };

/** Lines in the output of an erase. */
export const ERASE_SAYS = { discarded: 'Securely discarded', verified: 'Read back as zeros' } as const;

export interface TaskState {
  readonly type: DataTask['type'];
  /** Its exit status. Undefined while it runs. */
  readonly status: number | undefined;
  /** The end of what it printed. */
  readonly output: string;
  /** Of an erase, in bytes of the device. Writing is the first half, and reading back the second. */
  readonly progress?: { readonly done: number; readonly total: number };
}

/**
 * The data partition, as it is reached in one session. Paths are relative to it, with forward slashes, and '' is its top.
 * On a booted phone, adb is not root, and can only read what the owner can.
 * The trace gets no name or content of a file. What the phone refuses throws `data-unusable`.
 */
export interface DataPartition {
  /** Changes nothing. */
  inspect(signal: AbortSignal): Promise<DataInfo>;
  /** Like `inspect`, but an idle recovery first mounts it. */
  mount(signal: AbortSignal): Promise<DataInfo>;
  unmount(signal: AbortSignal): Promise<void>;
  /** Undefined where recovery's fstab names none, or it does not exist. */
  device(signal: AbortSignal): Promise<DataDevice | undefined>;

  /** With hidden files. A folder that does not exist is empty. Throws where no partition is mounted. */
  list(folder: string, signal: AbortSignal): Promise<DataEntry[]>;
  /** Of a link itself, not of its target. Undefined where there is nothing. */
  stat(path: string, signal: AbortSignal): Promise<DataStat | undefined>;
  /** The space that these take on the phone. A path that does not exist counts as 0. */
  bytesIn(paths: readonly string[], signal: AbortSignal): Promise<number>;
  /** Undefined where it cannot be read. Throws `too-large` beyond `maxBytes`. */
  read(path: string, maxBytes: number, signal: AbortSignal): Promise<Buffer | undefined>;
  /** Gives `consume` a tar archive, byte for byte. The phone waits while a chunk is being used, and needs no room. */
  pack(
    request: PackRequest,
    consume: (archive: AsyncIterable<Buffer>) => Promise<void>,
    signal: AbortSignal,
  ): Promise<Packed>;

  /** Its parent must exist. A folder that is there already gets this mode and owner. */
  makeFolder(path: string, ownership: Ownership, signal: AbortSignal): Promise<void>;
  /** Stores a file of any size under the path `upload.name`, whole or not at all. Its folder must exist. */
  write(upload: Upload, ownership: Ownership, signal: AbortSignal): Promise<void>;
  /** Removes files and whole folders. One that does not exist is no fault. */
  remove(paths: readonly string[], signal: AbortSignal): Promise<void>;
  /** Removes all that a folder holds, hidden files too, but for these names. List it to see what stayed. */
  empty(folder: string, spared: readonly string[], signal: AbortSignal): Promise<void>;

  /** Returns once the task has begun. Throws `busy` while another one runs. */
  start(task: DataTask, signal: AbortSignal): Promise<void>;
  /** The last task since recovery started, whichever station began it. */
  task(signal: AbortSignal): Promise<TaskState | undefined>;
}
