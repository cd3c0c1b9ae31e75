import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { type Files, isWithin, remove, temporaryFolder, writeFiles } from '../files.ts';
import type { Traits } from './traits.ts';

export type Mode = 'booted' | 'recovery';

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
  readonly #traits: Traits;
  #mode: Mode = 'booted';

  constructor(traits: Traits) {
    if (/[^\w./-]/.test(this.folder)) throw new Error(`A phone needs a plainer TMPDIR than ${this.folder}`);
    this.#traits = traits;
    for (const path of [this.system, this.inbox, this.data]) mkdirSync(path, { recursive: true });
  }

  /** Where adb's user may write, as folders on this computer. */
  get writable() {
    if (this.#mode === 'recovery') return [this.root, this.cache, this.data];
    return [join(this.root, 'tmp'), ...(this.#traits.cacheWritable ? [this.cache] : [])];
  }

  get cacheUsed() {
    return readdirSync(this.cache, { recursive: true, encoding: 'utf8' })
      .map((name) => lstatSync(join(this.cache, name), { throwIfNoEntry: false }))
      .reduce((sum, info) => sum + (info?.isFile() ? info.size : 0), 0);
  }

  roomAt(file: string) {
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

  boot(mode: Mode) {
    this.#mode = mode;
    remove(this.root);
    mkdirSync(join(this.root, 'tmp'), { recursive: true });
    writeFiles(this.root, {
      'proc/1/cmdline': '/init\0',
      'sys/class/power_supply/ac/type': 'Mains\n',
      'sys/class/power_supply/battery/type': 'Battery\n',
    });
    if (mode === 'booted') this.#bootSystem();
    else this.#bootRecovery();
  }

  #bootSystem() {
    writeFiles(this.system, {
      'etc/machine-id': `${this.#traits.machineId}\n`,
      ...this.#rootKeyring('usr/share/system-image'),
    });
    writeFiles(this.root, {
      ...Object.fromEntries(
        readdirSync(this.system).map((name) => [name, { symlink: join(this.system, name) }]),
      ),
      'android/cache': { symlink: this.cache },
      userdata: { symlink: this.data },
      'proc/mounts': mounts('/dev/root / ext4', '/dev/data /userdata ext4', '/dev/cache /android/cache ext4'),
    });
  }

  #bootRecovery() {
    const { recoveryCache, ubuntuRecovery, old, skipsVerification, systemBytes } = this.#traits;
    const hasWork = ubuntuRecovery && existsSync(join(this.inbox, 'ubuntu_command'));
    const mounted = recoveryCache === 'mounted' || (recoveryCache === 'unmounted' && hasWork);
    const cache = mounted
      ? ['/dev/cache /cache ext4']
      : recoveryCache === 'tmpfs'
        ? ['tmpfs /cache tmpfs']
        : [];
    if (!mounted) mkdirSync(join(this.root, 'cache'));
    writeFiles(this.root, {
      'proc/mounts': mounts('rootfs / rootfs', ...cache),
      'dev/block/mmcblk0p21': '',
      'dev/block/by-name/system': { symlink: '../mmcblk0p21' },
      'sys/class/block/mmcblk0p21/size': `${Math.ceil(systemBytes / 512)}\n`,
      ...(mounted && { cache: { symlink: this.cache } }),
      ...(ubuntuRecovery && { [upgraderPath(old)]: '', ...this.#rootKeyring('etc/system-image') }),
      ...(skipsVerification && { 'etc/system-image/skip-gpg-verification': '' }),
    });
  }

  #rootKeyring(folder: string): Files {
    const { archiveMaster } = this.#traits;
    return archiveMaster ? { [`${folder}/archive-master.tar.xz`]: readFileSync(archiveMaster) } : {};
  }
}

export function upgraderPath(old: boolean) {
  return `${old ? '/sbin' : '/system/bin'}/system-image-upgrader`;
}

/** Like realpath, for a path whose end need not exist. */
export function resolveLinks(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(resolveLinks(dirname(path)), basename(path));
}

function mounts(...entries: string[]) {
  return entries.map((entry) => `${entry} rw,relatime 0 0\n`).join('');
}
