import { lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Mode } from '../../../core/phone/session.ts';
import type { Storage } from '../../../core/practice/storage.ts';
import { type Files, isWithin, remove, temporaryFolder, writeFiles } from '../files.ts';
import { FileDevice } from './data-device.ts';
import { FolderPartition, resolveLinks } from './folder-partition.ts';
import type { Phone } from './phone.ts';
import type { Traits } from './traits.ts';

const DATA_DEVICE = '/dev/block/by-name/userdata';

/**
 * A phone's partitions, as folders that stay where they are. `root` is made anew at each boot, and a
 * mount is a symbolic link from it.
 */
export class Disk {
  readonly folder = temporaryFolder('slipway-phone-');
  readonly root = join(this.folder, 'root');
  readonly system = join(this.folder, 'system');
  readonly cache = join(this.folder, 'cache');
  readonly data = join(this.folder, 'data');
  readonly inbox = join(this.cache, 'recovery');
  readonly device = join(this.folder, 'device');
  readonly storage: Storage;
  readonly #traits: Traits;
  #mode: Mode = 'booted';
  #program: Phone['program'];

  constructor(traits: Traits) {
    if (/[^\w./-]/.test(this.folder)) throw new Error(`A phone needs a plainer TMPDIR than ${this.folder}`);
    this.#traits = traits;
    for (const path of [this.system, this.inbox, this.data]) mkdirSync(path, { recursive: true });
    const draft = join(this.folder, 'draft');
    this.storage = {
      system: new FolderPartition(this.system, draft),
      data: new FolderPartition(this.data, draft),
      device: new FileDevice(this.device, traits.dataBytes),
      cache: new FolderPartition(this.cache, draft, this.inbox),
      inbox: new FolderPartition(this.inbox, draft),
    };
  }

  /** Where adb's user may write, as folders on this computer. */
  get writable() {
    if (this.#mode === 'recovery') return [this.root, this.cache, this.data, this.device];
    const { cacheWritable, logsRemovable } = this.#traits;
    return [join(this.root, 'tmp'), ...(cacheWritable ? [logsRemovable ? this.cache : this.inbox] : [])];
  }

  get cacheUsed() {
    return this.storage.cache.bytes + this.storage.inbox.bytes;
  }

  roomAt(file: string) {
    if (isWithin(this.data, file)) return this.#traits.dataBytes - this.storage.data.bytes;
    return isWithin(this.cache, file) ? this.#traits.cacheBytes - this.cacheUsed : Infinity;
  }

  /** Where a path of the phone is on this computer. Throws where it is not the phone's to use. */
  locate(path: string, use: 'read' | 'write' = 'read') {
    const file = resolveLinks(join(this.root, posix.resolve('/', path)));
    const allowed = use === 'write' ? this.writable : [this.folder];
    if (!allowed.some((folder) => isWithin(folder, file))) throw new Error('Permission denied');
    return file;
  }

  /** Turns this computer's paths in a command's output back into the phone's. */
  asSeenByPhone(text: string) {
    const [cache, data] = this.#mode === 'booted' ? ['/android/cache', '/userdata'] : ['/cache', '/data'];
    return text
      .replaceAll(this.cache, cache)
      .replaceAll(this.data, data)
      .replace(new RegExp(`${RegExp.escape(this.folder)}/(root|system)/?`, 'g'), '/');
  }

  boot(mode: Mode, { os }: Phone) {
    this.#mode = mode;
    this.#program = undefined;
    remove(this.root);
    mkdirSync(join(this.root, 'tmp'), { recursive: true });
    writeFiles(this.root, {
      ...processFiles(1, 'init', ['/init']),
      'sys/class/power_supply/ac/type': 'Mains\n',
      'sys/class/power_supply/battery/type': 'Battery\n',
    });
    if (mode === 'booted') this.#bootSystem(os);
    else this.#bootRecovery();
  }

  /** Brings recovery's processes and mounts into line with the phone. */
  showRecovery({ program, cacheMounted, systemMounted, data }: Phone) {
    const { halium, recoveryCache } = this.#traits;
    if (program !== this.#program) remove(join(this.root, 'proc/200'));
    if (program && program !== this.#program)
      writeFiles(this.root, processFiles(200, program, ['/bin/sh', programPath(halium, program)]));
    this.#program = program;

    const point = join(this.root, 'cache');
    if (cacheMounted && !lstatSync(point).isSymbolicLink()) {
      remove(point);
      writeFiles(this.root, { cache: { symlink: this.cache } });
    }
    const dataPoint = join(this.root, 'data');
    if (data.mounted !== lstatSync(dataPoint).isSymbolicLink()) {
      remove(dataPoint);
      if (data.mounted) writeFiles(this.root, { data: { symlink: this.data } });
      else mkdirSync(dataPoint);
    }
    if (systemMounted) mkdirSync(join(this.cache, 'system'), { recursive: true });
    const table = mounts(
      'rootfs / rootfs',
      ...(cacheMounted ? ['/dev/cache /cache ext4'] : []),
      ...(data.mounted ? [`${DATA_DEVICE} /data ext4`] : []),
      ...(recoveryCache === 'tmpfs' ? ['tmpfs /cache tmpfs'] : []),
      ...(systemMounted ? ['/dev/system /cache/system ext4'] : []),
    );
    new FolderPartition(this.root, join(this.folder, 'draft')).set('proc/mounts', Buffer.from(table));
  }

  #bootSystem(os: Phone['os']) {
    if (os === 'ubuntu') {
      writeFiles(this.system, {
        'etc/machine-id': `${this.#traits.machineId}\n`,
        ...this.#rootKeyring('usr/share/system-image'),
      });
    }
    writeFiles(this.root, {
      ...Object.fromEntries(
        readdirSync(this.system).map((name) => [name, { symlink: join(this.system, name) }]),
      ),
      ...(os === 'ubuntu' && { 'android/cache': { symlink: this.cache }, userdata: { symlink: this.data } }),
      'proc/mounts': mounts('/dev/root / ext4', '/dev/data /userdata ext4', '/dev/cache /android/cache ext4'),
    });
  }

  #bootRecovery() {
    const { ubuntuRecovery, halium, skipsVerification, systemBytes, systemPlace } = this.#traits;
    for (const point of ['cache', 'data']) mkdirSync(join(this.root, point));
    writeFiles(this.root, {
      [DATA_DEVICE]: { symlink: this.device },
      ...(halium < 9
        ? { 'etc/recovery.fstab': `/data ext4 ${DATA_DEVICE}\n` }
        : { 'etc/fstab': `${DATA_DEVICE} /data ext4 defaults 0 0\n` }),
      'dev/block/mmcblk0p21': '',
      ...(systemPlace === 'partition' && { 'dev/block/by-name/system': { symlink: '../mmcblk0p21' } }),
      'sys/class/block/mmcblk0p21/size': `${Math.ceil(systemBytes / 512)}\n`,
      ...(ubuntuRecovery && {
        [programPath(halium, 'system-image-upgrader')]: '',
        ...this.#rootKeyring('etc/system-image'),
      }),
      ...(skipsVerification && { 'etc/system-image/skip-gpg-verification': '' }),
    });
  }

  #rootKeyring(folder: string): Files {
    const { archiveMaster } = this.#traits;
    return archiveMaster ? { [`${folder}/archive-master.tar.xz`]: readFileSync(archiveMaster) } : {};
  }
}

function programPath(halium: number, name: string) {
  return `${halium < 9 ? '/sbin' : '/system/bin'}/${name}`;
}

/** The kernel cuts a name at 15 bytes. `.first-word` is what a grep that stops at a NUL sees of `cmdline`. */
export function processFiles(pid: number, name: string, words: string[]): Files {
  return {
    [`proc/${pid}/cmdline`]: `${words.join('\0')}\0`,
    [`proc/${pid}/cmdline.first-word`]: words[0],
    [`proc/${pid}/comm`]: `${name.slice(0, 15)}\n`,
  };
}

function mounts(...entries: string[]) {
  return entries.map((entry) => `${entry} rw,relatime 0 0\n`).join('');
}
