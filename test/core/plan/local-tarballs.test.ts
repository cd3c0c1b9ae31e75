import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { END_OF_TAR, packEntries } from '../../../core/archive/pack.ts';
import { publishBuild } from '../../../core/publish/publish.ts';
import { treeAt } from '../../../core/publish/tree.ts';
import { bootImage, damage, porter, ROOTFS } from '../../support/porter.ts';
import { lacks } from '../../support/programs.ts';
import { quickStation } from '../../support/quick-station.ts';

const ANDROID = 'var/lib/lxc/android/android-rootfs.img';
const port = (whose) => ({ 'partitions/boot.img': whose, 'system/port': whose });

/** A server whose image is laid out like UBports', and a phone whose recovery checks no signature. */
async function bench(...builds) {
  const shop = porter();
  const station = await quickStation();
  onTestFinished(() => station[Symbol.asyncDispose]());
  const tarballs = [
    await shop.tarball({ ...ROOTFS, 'system/rootfs': 'server' }),
    await shop.tarball({ [`system/${ANDROID}`]: 'server' }, 'device'),
    await shop.tarball(port('server'), 'boot'),
  ];
  const tree = treeAt(station.channel.folder, station.stores.home);
  for (const build of [{}, ...builds])
    await publishBuild(tree, { channel: 'port', device: 'dinghy', tarballs, ...build });
  const handset = station.phones.handset(station.phones.add());
  handset.traits.skipsVerification = true;
  const orderOf = (deviceTarball) => ({
    kind: 'update',
    channel: 'port',
    deviceTarball,
    acceptUnverified: true,
  });
  return {
    ...shop,
    station,
    handset,
    plan: (path) => station.preview(handset.serial, orderOf(path)),
    install: (path) => station.start(handset.serial, orderOf(path)).ended,
    whose: () => ['rootfs', ANDROID, 'port'].map((path) => handset.storage.system.get(path)?.toString()),
  };
}

test("a port's tarball replaces boot-*, and Android stays", async () => {
  const { tarball, plan, install, whose } = await bench();
  const path = await tarball(port('mine'), 'device_dinghy');
  writeFileSync(`${path}.asc`, '');
  expect((await plan(path)).localFiles).toEqual([
    { path, replaces: [expect.stringMatching(/^boot-/)], signed: false },
  ]);
  expect(await install(path)).toMatchObject({ outcome: 'updated', confirmed: true });
  expect(whose()).toEqual(['server', 'server', 'mine']);
});

test('a rootfs, a kernel and a fake-OTA folder are installed as built', async () => {
  const { put, otaFolder, plan, install, whose, station } = await bench();
  const tar = [await packEntries({ 'etc/os-release': '', rootfs: 'mine' }), END_OF_TAR];
  const rootfs = put('ci.tar.gz', gzipSync(Buffer.concat(tar)));
  expect((await plan(rootfs)).localFiles[0].replaces).toEqual([expect.stringMatching(/^rootfs-/)]);
  station.cache.prune(0);
  await install(rootfs);
  expect(whose()).toEqual(['mine', 'server', 'server']);

  const { files } = await install(put('boot.img', bootImage('mine')));
  expect(files.map(({ name }) => name).join()).toMatch(
    /^rootfs-.*,device-.*,boot-.*,device-local-.*,version-/,
  );

  await install(
    await otaFolder({ rootfs: { ...ROOTFS, 'system/port': 'rootfs' }, device_dinghy: port('folder') }),
  );
  expect(whose()).toEqual([undefined, 'server', 'folder']);
});

test('a phone that has passed a bootme build gets the newest full image', async () => {
  const { tarball, install } = await bench({ bootme: true }, {});
  expect(await install(undefined)).toMatchObject({ build: 3 });
  expect(await install(await tarball(port('mine'), 'device'))).toMatchObject({ build: 3 });
});

test.skipIf(lacks('mkfifo'))(
  'a wrong, changed or endless file is refused before the phone is touched',
  async () => {
    const { put, tarball, folder, plan, install } = await bench();
    const [changed, piped] = [await tarball(port('1'), 'device'), await tarball(port('2'), 'device')];
    await plan(changed);
    damage(changed);
    execFileSync('mkfifo', [`${folder}/pipe`, `${piped}.asc`]);
    for (const [path, message] of [
      [put('device.tar.xz', 'PK\x03\x04'), /a zip archive/],
      [changed, /damaged/],
      [`${folder}/pipe`, /is a pipe/],
      [piped, /is a pipe/],
    ]) {
      await expect(plan(path)).rejects.toThrow(message);
      expect(await install(path)).toMatchObject({
        system: 'old',
        error: { message: expect.stringMatching(message) },
      });
    }
  },
);
