import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Files, remove, writeFiles } from '../files.ts';
import { key, sign, type SignOptions } from './gpg.ts';
import { noise, tarball } from './tarball.ts';

export interface Track {
  channel?: string;
  device?: string;
}

export interface Build extends Track {
  version: number;
  /** The system's files. By default a few under opt/, some of which differ from build to build. */
  files?: Files;
  /** The size of the default files' largest, which only a full image carries. */
  bytes?: number;
  /** False publishes only deltas. */
  full?: boolean;
  /** Published builds to make deltas from. */
  deltasFrom?: number[];
  /** More for the index's entries, such as `bootme`, `minversion` or `phased-percentage`. */
  fields?: Record<string, unknown>;
  /** The build that the installed system will say it is. */
  claims?: number;
  signer?: string;
}

export interface KeyringOptions extends SignOptions {
  /** Names of keys. By default the one named like the type. */
  keys?: string[];
  signer?: string;
  /** More for keyring.json, such as `expiry`, `model` or a wrong `type`. */
  about?: Record<string, unknown>;
  path?: string;
}

export const CHANNEL = 'stable';
export const DEVICE = 'mako';

const SIGNERS = {
  'archive-master': 'archive-master',
  'image-master': 'archive-master',
  'image-signing': 'image-master',
  blacklist: 'image-master',
  'device-signing': 'image-signing',
};

/** A server's files, made by `gpg`, `tar` and `xz`, and by none of Slipway's code. Paths start with a slash. */
export class Tree {
  readonly folder: string;
  readonly archiveMaster: string;
  readonly #builds = new Map<string, Files>();
  #generatedAt = Date.UTC(2024, 0);

  constructor(folder: string) {
    this.folder = folder;
    this.archiveMaster = join(folder, 'gpg/archive-master.tar.xz');
  }

  /** The three keyrings, and no channel yet. Like UBports' root, this one signs with SHA-1. */
  static async create(folder: string) {
    const tree = new Tree(folder);
    await Promise.all([
      tree.keyring('archive-master', { digest: 'SHA1' }),
      tree.keyring('image-master', { digest: 'SHA1' }),
      tree.keyring('image-signing'),
      tree.write('/channels.json', '{}'),
    ]);
    return tree;
  }

  read(path: string) {
    return readFileSync(join(this.folder, path));
  }

  /** Writes a file and its .asc. */
  async write(path: string, data: string | Uint8Array, signer = 'image-signing', options?: SignOptions) {
    writeFiles(this.folder, { [path]: data, [`${path}.asc`]: await sign(data, signer, options) });
  }

  resign(path: string, signer: string, options?: SignOptions) {
    return this.write(path, this.read(path), signer, options);
  }

  remove(path: string) {
    for (const name of [path, `${path}.asc`]) remove(join(this.folder, name));
  }

  /** Gives its entry for channels.json. */
  async keyring(type: keyof typeof SIGNERS, options: KeyringOptions = {}) {
    const { keys = [type], signer = SIGNERS[type], about, path = `/gpg/${type}.tar.xz` } = options;
    const members = {
      'keyring.gpg': Buffer.concat((await Promise.all(keys.map(key))).map(({ publicKey }) => publicKey)),
      'keyring.json': `${JSON.stringify({ type, ...about }, null, 4)}\n`,
    };
    await this.write(path, await tarball(members), signer, options);
    return { path, signature: `${path}.asc` };
  }

  /** Gives a published model its own keyring, for the key `device-signing`. */
  async deviceKeyring({ channel = CHANNEL, device = DEVICE, ...options }: Track & KeyringOptions = {}) {
    const path = `/${channel}/${device}/device-signing.tar.xz`;
    const keyring = await this.keyring('device-signing', { path, ...options });
    await this.editChannels((channels) => (channels[channel].devices[device].keyring = keyring));
  }

  async editChannels(edit: (channels) => unknown, signer?: string) {
    const channels = JSON.parse(String(this.read('/channels.json')));
    edit(channels);
    await this.write('/channels.json', JSON.stringify(channels, null, 4), signer);
  }

  indexPath({ channel = CHANNEL, device = DEVICE }: Track = {}) {
    return `/${channel}/${device}/index.json`;
  }

  index(track?: Track) {
    return JSON.parse(String(this.read(this.indexPath(track))));
  }

  /** Each edit is dated a minute after the last, unless `edit` says otherwise. */
  async editIndex(edit: (index) => unknown, track?: Track, signer?: string) {
    const index = this.index(track);
    const [day, date, month, year, time] = new Date((this.#generatedAt += 60_000)).toUTCString().split(/,? /);
    index.global = { generated_at: `${day} ${month} ${date} ${time} UTC ${year}` };
    edit(index);
    await this.write(this.indexPath(track), JSON.stringify(index, null, 4), signer);
  }

  /** Gives the index's new entries: the full image, then the deltas. */
  async publish(build: Build) {
    const { channel = CHANNEL, device = DEVICE, version, full = true, deltasFrom = [], signer } = build;
    const track = { channel, device };
    const files = build.files ?? defaultFiles(version, build.bytes);
    this.#builds.set(`${channel} ${device} ${version}`, files);
    const [stamp] = await Promise.all([
      this.#payload(inSystem(versionFiles(track, build.claims ?? version)), signer, () => {
        return `/${channel}/${device}/version-${version}.tar.xz`;
      }),
      this.#list(track),
    ]);
    const images = await Promise.all(
      [...(full ? [undefined] : []), ...deltasFrom].map(async (base) => {
        const members = base === undefined ? inSystem(files) : delta(this.files(base, track), files);
        const rootfs = await this.#payload(members, signer, (checksum) => {
          return `/pool/rootfs-${sha256(checksum)}${base === undefined ? '' : `.delta-${base}`}.tar.xz`;
        });
        return {
          type: base === undefined ? 'full' : 'delta',
          version,
          base,
          description: `Build ${version}`,
          version_detail: `version=${version}`,
          files: [rootfs, stamp].map((file, order) => ({ ...file, order })),
          ...build.fields,
        };
      }),
    );
    await this.editIndex((index) => index.images.push(...images), track, signer);
    return images;
  }

  /** What a build's images put on the system, beside its version files. */
  files(version: number, { channel = CHANNEL, device = DEVICE }: Track = {}) {
    return this.#builds.get(`${channel} ${device} ${version}`) ?? defaultFiles(version);
  }

  /** A whole installed system, whether or not that build was published. */
  system(version: number, track: Track = {}): Files {
    return { ...this.files(version, track), ...versionFiles(track, version) };
  }

  async #list({ channel, device }: Track) {
    if (JSON.parse(String(this.read('/channels.json')))[channel]?.devices[device]) return;
    const index = this.indexPath({ channel, device });
    writeFiles(this.folder, { [index]: '{"images": []}' });
    await this.editChannels(
      (channels) => ((channels[channel] ??= { devices: {} }).devices[device] = { index }),
    );
  }

  async #payload(members: Files, signer: string | undefined, pathFor: (checksum: string) => string) {
    const bytes = await tarball(members, 'stored');
    const checksum = sha256(bytes);
    const path = pathFor(checksum);
    await this.write(path, bytes, signer);
    return { path, signature: `${path}.asc`, checksum, size: bytes.length };
  }
}

export function sha256(data: string | Uint8Array) {
  return createHash('sha256').update(data).digest('hex');
}

function defaultFiles(version: number, bytes = 200_000): Files {
  return {
    'opt/base': noise(bytes),
    'opt/changing': noise(10_000, String(version)),
    [`opt/only-in-${version}`]: `${version}\n`,
  };
}

function versionFiles({ channel = CHANNEL, device = DEVICE }: Track, build: number): Files {
  const service = { channel, device, build_number: build, version_detail: `version=${build}` };
  const lines = Object.entries(service).map(([name, value]) => `${name}: ${value}\n`);
  return {
    'etc/ubuntu-build': `${build}\n`,
    'etc/system-image/channel.ini': `[service]\nbase: images.invalid\n${lines.join('')}`,
    'etc/system-image/config.d/00_default.ini': { symlink: '../client.ini' },
    'etc/system-image/config.d/01_channel.ini': { symlink: '../channel.ini' },
  };
}

function inSystem(files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`system/${name}`, content]));
}

function delta(before: Files, after: Files): Files {
  const changed = Object.entries(after).filter(
    ([name, content]) => !isDeepStrictEqual(before[name], content),
  );
  const removed = Object.keys(before).filter((name) => !(name in after));
  return {
    removed: removed.map((name) => `system/${name}\n`).join(''),
    ...inSystem(Object.fromEntries(changed)),
  };
}
