import type { DataStat } from '../phone/data-partition.ts';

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

/** The block device under the data partition. */
export interface RawDevice {
  readonly hasFileSystem: boolean;
  /** Anyone who reads the device itself finds the owner's data, as they do after it is only deleted. */
  readonly holdsOwnerData: boolean;
  format(): void;
}

/** What a simulated phone keeps while it is off. */
export interface Storage {
  readonly system: Partition;
  readonly data: Partition;
  readonly device: RawDevice;
  /** The cache without its `recovery` folder. No reboot, update or wipe empties it. */
  readonly cache: Partition;
  /** The cache's `recovery` folder. */
  readonly inbox: Partition;
}

export class MemoryDevice implements RawDevice {
  hasFileSystem = true;
  holdsOwnerData = true;

  format(): void {
    this.hasFileSystem = true;
  }
}

const PHABLET = { home: 'user-data/phablet', id: 32011 };

export class MemoryPartition extends Map<string, Buffer> implements Partition {
  /** Of links, and of the files and folders that were given a mode and an owner. Other folders exist by their files. */
  readonly attributes = new Map<string, Omit<DataStat, 'size'>>();

  get bytes(): number {
    return [...this.values()].reduce((sum, contents) => sum + contents.length, 0);
  }

  /** Nothing follows a link in memory, so it is kept as a file that holds its target. */
  link(path: string, target: string): void {
    this.set(path, Buffer.from(target));
    this.attributes.set(path, { kind: 'link', mode: 0o777, uid: 0, gid: 0 });
  }

  override delete(path: string): boolean {
    const had = this.has(path);
    for (const inside of [...this.keys(), ...this.attributes.keys()]) {
      if (inside !== path && !inside.startsWith(`${path}/`)) continue;
      super.delete(inside);
      this.attributes.delete(inside);
    }
    return had;
  }

  override clear(): void {
    super.clear();
    this.attributes.clear();
  }

  namesIn(folder: string): string[] {
    const prefix = folder && `${folder}/`;
    const inside = [...this.keys(), ...this.attributes.keys()].filter((path) => path.startsWith(prefix));
    return [...new Set(inside.map((path) => path.slice(prefix.length).replace(/\/.*/s, '')))].sort();
  }

  /** A path and all that it holds, each folder before its files. */
  walk(path: string): string[] {
    const prefix = path && `${path}/`;
    return [path, ...this.namesIn(path).flatMap((name) => this.walk(prefix + name))];
  }

  stat(path: string): DataStat | undefined {
    const size = this.get(path)?.length;
    const given = this.attributes.get(path);
    if (given) return { ...given, size: size ?? 0 };
    const id = `${path}/`.startsWith(`${PHABLET.home}/`) ? PHABLET.id : 0;
    if (size !== undefined) return { kind: 'file', mode: 0o644, uid: id, gid: id, size };
    const isFolder = path === '' || this.namesIn(path).length > 0;
    return isFolder ? { kind: 'folder', mode: 0o755, uid: id, gid: id, size: 0 } : undefined;
  }
}

export const CHANNEL_INI = 'etc/system-image/channel.ini';
/** On the system partition of a phone that runs Android. */
export const ANDROID_PROPERTIES = 'build.prop';
/** On the data partition. It stands for the switch in Settings with which the owner turns adb on. */
export const ADB_ENABLED = 'system-data/etc/developer-mode';
export const UPDATER_LOG = 'ubuntu_updater.log';
export const OLDER_LOG = 'system-image-upgrader.log';
