import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packTarXz } from '../../core/archive/pack.ts';
import { publishBuild } from '../../core/publish/publish.ts';
import { treeAt } from '../../core/publish/tree.ts';
import { Repository } from '../../core/repository/repository.ts';
import { openSource } from '../../core/repository/server.ts';
import { Database } from '../../core/store/database.ts';
import { findHome } from '../../core/store/home.ts';
import { scratch } from './scratch.ts';

/** The least that is a whole system, and the least that is a boot image. */
export const ROOTFS = { 'system/usr/lib/os-release': 'ID=ubuntu\n' };
export const bootImage = (text) => Buffer.from(`ANDROID!${text}`.padEnd(4096, '\0'));

export const TRACK = { channel: 'stable', device: 'mako' };

/** A porter's folder: a home, a tree that is made on first use, and clients to read it with. */
export function porter() {
  const folder = scratch();
  const home = findHome(join(folder, 'home'));
  const tree = treeAt(join(folder, 'tree'), home);
  const file = (path) => join(tree.folder, path);
  const root = file('gpg/archive-master.tar.xz');
  let made = 0;

  async function tarball(members, name = 'rootfs') {
    return put(`${name}.tar.xz`, await packTarXz(members));
  }

  function put(name, data) {
    const path = join(folder, `build ${++made}`, name);
    mkdirSync(dirname(path));
    writeFileSync(path, data);
    return path;
  }

  /** As a port's fake-OTA step leaves it. `tarballs` gives members by name, in their order. */
  async function otaFolder(tarballs) {
    const lines = Object.keys(tarballs).map((name) => `update ${name}.tar.xz ${name}.tar.xz.asc\n`);
    const keyring = 'load_keyring image-master.tar.xz image-master.tar.xz.asc\n';
    const place = dirname(put('ubuntu_command', `format system\n${keyring}mount system\n${lines.join('')}`));
    for (const [name, members] of Object.entries({ ...tarballs, 'image-master': { 'keyring.json': '{}' } })) {
      writeFileSync(join(place, `${name}.tar.xz`), await packTarXz(members));
      writeFileSync(join(place, `${name}.tar.xz.asc`), '');
    }
    return place;
  }

  /** Each build has other contents, unless it is given its tarballs. */
  async function publish(build = {}) {
    const members = { 'system/same': 'same', [`system/only-${made}`]: String(made) };
    return publishBuild(tree, { ...TRACK, ...build, tarballs: build.tarballs ?? [await tarball(members)] });
  }

  /** A station of its own, which remembers what it has seen. */
  async function client(server = {}) {
    const database = new Database(join(folder, `client ${++made}`));
    const source = await openSource({ address: tree.folder, ...server }, database);
    onTestFinished(() => source.close().then(() => database.close()));
    const archiveMaster = server.archiveMaster ?? root;
    return new Repository(source, database, { archiveMaster, async *phoneRoots() {} });
  }

  /** What a new client finds in an index, such as `full 2` and `delta 1>2`. */
  async function images(channel = TRACK.channel, device = TRACK.device) {
    return (await (await client()).track(channel, device)).index.images.map(nameOf);
  }

  return { folder, home, tree, file, root, tarball, put, otaFolder, publish, client, images };
}

export function nameOf({ type, base, version }) {
  return type === 'full' ? `full ${version}` : `delta ${base}>${version}`;
}

/** Every file that a reader can see, by its path, with its contents. */
export function snapshot(folder) {
  const names = readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith('.') && statSync(join(folder, name)).isFile())
    .sort();
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

/** Changes one byte, and keeps the size. */
export function damage(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 0xff;
  writeFileSync(path, bytes);
}
