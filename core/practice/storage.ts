/** Files by relative path, with forward slashes. */
export interface Partition {
  /** The size of all its files. */
  readonly bytes: number;
  keys(): Iterable<string>;
  has(path: string): boolean;
  get(path: string): Buffer | undefined;
  set(path: string, contents: Buffer): void;
  link(path: string, target: string): void;
  /** Removes a file, or a folder with all that it holds. */
  delete(path: string): void;
  clear(): void;
}

/** What a simulated phone keeps while it is off. */
export interface Storage {
  readonly system: Partition;
  readonly data: Partition;
  /** The cache without its `recovery` folder. No reboot, update or wipe empties it. */
  readonly cache: Partition;
  /** The cache's `recovery` folder. */
  readonly inbox: Partition;
}

export class MemoryPartition extends Map<string, Buffer> implements Partition {
  get bytes(): number {
    return [...this.values()].reduce((sum, contents) => sum + contents.length, 0);
  }

  /** Nothing follows a link in memory, so it is kept as a file that holds its target. */
  link(path: string, target: string): void {
    this.set(path, Buffer.from(target));
  }

  override delete(path: string): boolean {
    for (const inside of this.keys()) if (inside.startsWith(`${path}/`)) super.delete(inside);
    return super.delete(path);
  }
}

export const CHANNEL_INI = 'etc/system-image/channel.ini';
/** On the system partition of a phone that runs Android. */
export const ANDROID_PROPERTIES = 'build.prop';
/** On the data partition, once the owner has turned adb on. */
export const ADB_ENABLED = '.adb_enabled';
/** The folder on the data partition with a file for each flag that recovery has set. */
export const FLAGS = '.flags/';
export const UPDATER_LOG = 'ubuntu_updater.log';
export const OLDER_LOG = 'system-image-upgrader.log';
