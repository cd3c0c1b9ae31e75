import { randomBytes } from 'node:crypto';
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { pullBuild } from '../../../core/publish/builds.ts';
import { editTree } from '../../../core/publish/edit.ts';
import { mirror } from '../../../core/publish/mirror/mirror.ts';
import { publishBuild } from '../../../core/publish/publish.ts';
import { addDeviceKeyring, blacklistKey, rotateSigningKey } from '../../../core/publish/rekey.ts';
import { treeAt } from '../../../core/publish/tree.ts';
import { hostTree } from '../../../service/host/host.ts';
import { damage, nameOf, snapshot, TRACK, porter } from '../../support/porter.ts';

async function withBuilds(count) {
  const shop = porter();
  const builds = [];
  while (builds.length < count) builds.push(await shop.publish());
  const stick = join(shop.folder, 'USB stick é');
  const copy = async (request = {}, station = undefined, signal = undefined) =>
    mirror(
      station ?? (await shop.client()),
      { folder: stick, channels: ['stable'], devices: ['mako'], ...request },
      signal,
    );
  /** The images that the mirror holds whole, once nothing in it is found broken. */
  async function held() {
    const { problems, channels } = await inspect(stick);
    expect(problems).toEqual([]);
    return channels[0].devices[0].images.filter(({ state }) => state === 'sound').map(nameOf);
  }
  /** Signs an index of the server's in which the first build's rootfs is named otherwise. */
  const rename = (path) =>
    editTree(shop.tree, never(), async (editor) => {
      const [first, ...later] = await editor.images(TRACK);
      const files = first.files.with(0, { ...first.files[0], path, signature: `${path}.asc` });
      await editor.setImages(TRACK, [...later, first, { ...first, version: 9, files }]);
    });
  return { ...shop, builds, stick, copy, held, rename };
}

test('holds the newest full image, the deltas and the keyrings, byte for byte', async () => {
  const { tree, publish, client, stick, copy, held } = await withBuilds(3);
  await publish({ device: 'flo' });
  await addDeviceKeyring(tree, TRACK);
  await blacklistKey(tree, (await rotateSigningKey(tree)).retired);
  await using host = await hostTree({ folder: tree.folder, home: porter().home, port: 0 });
  const onProgress = vi.fn();
  const report = await copy({ onProgress }, await client({ address: host.url, ca: host.certificate }));

  expect(report).toMatchObject({ files: 5, added: 5, missing: [] });
  expect(onProgress).toHaveBeenLastCalledWith(report.size, report.size);
  expect(await held()).toEqual(['delta 1>2', 'full 3', 'delta 2>3']);
  const copied = snapshot(stick);
  delete copied['mirror.json'];
  expect(snapshot(tree.folder)).toMatchObject(copied);
  expect(existsSync(join(stick, 'stable/flo'))).toBe(false);

  const offline = await client({ address: stick, archiveMaster: report.root[0] });
  const { chain } = await offline.track('stable', 'mako');
  expect([chain.device.model, chain.blacklist.size]).toEqual(['mako', 1]);
});

test('a second run fetches only what is new, and drops the full image before', async () => {
  const { publish, client, stick, copy, held } = await withBuilds(2);
  await copy();
  const written = statSync(join(stick, 'channels.json')).ino;
  expect(await copy()).toMatchObject({ added: 0, mended: 0, removed: 0 });
  expect(statSync(join(stick, 'channels.json')).ino).toBe(written);

  writeFileSync(join(stick, 'pool/mine.tar.xz'), "not the mirror's");
  await publish();
  const station = await client();
  const payload = vi.spyOn(station.source, 'payload');
  expect(await copy({ channels: [], devices: [] }, station)).toMatchObject({ added: 3, removed: 1 });
  expect(payload).toHaveBeenCalledTimes(3);
  expect(await held()).toEqual(['delta 1>2', 'full 3', 'delta 2>3']);
  expect(existsSync(join(stick, 'pool/mine.tar.xz'))).toBe(true);
});

test('holds every image once asked to, from then on', async () => {
  const { copy, held } = await withBuilds(2);
  await copy({ everything: true });
  await copy();
  expect(await held()).toEqual(['full 1', 'full 2', 'delta 1>2']);
});

test('reaches back to a full image that every phone may take', async () => {
  const { tree, publish, copy, held } = await withBuilds(2);
  await publish({ phasedPercentage: 10 });
  await publish();
  await pullBuild(tree, TRACK, 4);
  await copy();
  expect((await held()).filter((name) => name.startsWith('full'))).toEqual(['full 2', 'full 3']);
});

test('tracks of an earlier run get new signatures when a key rotates', async () => {
  const { tree, publish, copy, held } = await withBuilds(1);
  await publish({ channel: 'rc', device: 'flo' });
  await copy();
  await rotateSigningKey(tree);
  const { tracks } = await copy({ channels: ['rc'], devices: ['flo'] });
  expect(tracks.map(({ channel }) => channel)).toEqual(['stable', 'rc']);
  expect(await held()).toEqual(['full 1']);
});

test('mends what was damaged in it', async () => {
  const { builds, stick, copy } = await withBuilds(2);
  await copy();
  const sound = snapshot(stick);
  const [rootfs, version] = builds[1].full.files.map(({ path }) => join(stick, path));
  damage(rootfs);
  truncateSync(version, 10);
  rmSync(join(stick, builds[1].delta.files[0].path));
  for (const path of [`${rootfs}.asc`, join(stick, 'stable/mako/index.json')]) damage(path);
  truncateSync(join(stick, 'mirror.json'));
  expect((await inspect(stick)).problems.length).toBeGreaterThan(0);

  expect(await copy()).toMatchObject({ mended: 2, added: 1 });
  expect(snapshot(stick)).toEqual(sound);
});

test.each([
  ['resumes', () => {}, [1 << 20]],
  ['starts over where what it had is damaged', damage, [1 << 20, 0]],
])('shows nothing of a run that was cut off, and %s', async (_, meddle, offsets) => {
  const { tarball, publish, client, stick, copy, held } = await withBuilds(1);
  await copy();
  const before = snapshot(stick);
  const { full } = await publish({ tarballs: [await tarball({ 'system/big': randomBytes(1_200_000) })] });
  const isBig = ({ path }) => path === full.files[0].path;
  const station = await client();
  const original = station.source.payload.bind(station.source);
  const payload = vi.spyOn(station.source, 'payload').mockImplementation(async function* (file, ...rest) {
    for await (const chunk of original(file, ...rest)) {
      yield chunk;
      if (isBig(file)) throw new Error('the cable came out');
    }
  });
  await expect(copy({}, station)).rejects.toThrow(/cable/);
  expect(snapshot(stick)).toEqual(before);

  for (const name of readdirSync(join(stick, '.partial'))) meddle(join(stick, '.partial', name));
  payload.mockReset();
  await copy({}, station);
  expect(payload.mock.calls.filter(([file]) => isBig(file)).map(([, offset]) => offset)).toEqual(offsets);
  expect(await held()).toEqual(['full 2', 'delta 1>2']);
  expect(existsSync(join(stick, '.partial'))).toBe(false);
});

test('takes nothing from a server whose payload or signature is bad', async () => {
  const { builds, file, stick, copy } = await withBuilds(1);
  const [rootfs, version] = builds[0].full.files.map(({ path }) => file(path));
  writeFileSync(`${rootfs}.asc`, readFileSync(`${version}.asc`));
  await expect(copy()).rejects.toMatchObject({ code: 'bad-signature' });
  rmSync(join(stick, '.partial'), { recursive: true });
  damage(rootfs);
  await expect(copy()).rejects.toMatchObject({ code: 'checksum-mismatch' });
  expect(snapshot(stick)).toEqual({});
});

test('names what the server lacks, and keeps the older image meanwhile', async () => {
  const { publish, file, copy, held } = await withBuilds(1);
  await copy();
  const { path } = (await publish()).full.files[0];
  rmSync(file(path));
  expect(await copy()).toMatchObject({ missing: [path], removed: 0 });
  expect(await held()).toEqual(['full 1', 'delta 1>2']);
});

test('gives a file that is named by a whole URL a place', async () => {
  const { tree, home, builds, client, stick, copy, held, rename } = await withBuilds(1);
  await using host = await hostTree({ folder: tree.folder, home, port: 0 });
  const { path } = builds[0].full.files[0];
  await rename(host.url + path);
  await copy({}, await client({ address: host.url, ca: host.certificate }));
  expect(existsSync(join(stick, 'elsewhere/127.0.0.1', path))).toBe(true);
  expect(await held()).toEqual(['full 9']);
});

test.each(['/.staging/0', '/pool/a:b.tar.xz', '/Channels.JSON', '/mirror.json'])(
  'refuses an index that names %s',
  async (path) => {
    const { stick, copy, rename } = await withBuilds(1);
    await rename(path);
    await expect(copy()).rejects.toMatchObject({ code: 'bad-index' });
    expect(snapshot(stick)).toEqual({});
  },
);

test('refuses wrong names and wrong folders, and cannot be published to', async () => {
  const { tree, home, tarball, stick, copy } = await withBuilds(1);
  await expect(copy({ channels: ['stable', 'typo'] })).rejects.toMatchObject({ code: 'unknown-channel' });
  await expect(copy({ devices: ['mako', 'typo'] })).rejects.toMatchObject({ code: 'unknown-device' });
  await expect(copy({ devices: [] })).rejects.toMatchObject({ code: 'usage' });
  expect(existsSync(stick)).toBe(false);
  await expect(copy({ folder: tree.folder })).rejects.toThrow(/not a mirror/);

  await copy();
  await expect((await withBuilds(1)).copy({ folder: stick })).rejects.toThrow(/another root/);
  const build = { ...TRACK, tarballs: [await tarball({ 'system/a': 'a' })] };
  await expect(publishBuild(treeAt(stick, home), build)).rejects.toThrow(/is a mirror/);
});
