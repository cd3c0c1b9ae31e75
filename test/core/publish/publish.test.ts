import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { aliasChannel } from '../../../core/publish/channel-links.ts';
import { publishBuild } from '../../../core/publish/publish.ts';
import { treeAt } from '../../../core/publish/tree.ts';
import { findHome } from '../../../core/store/home.ts';
import { lacks } from '../../support/programs.ts';
import { damage, snapshot, TRACK, porter } from '../../support/porter.ts';

test('a client finds each build, its delta and its options', async () => {
  const shop = porter();
  await shop.publish();
  const descriptions = { '': 'Second', fr: 'Deuxième' };
  await shop.publish({ descriptions, minversion: 1, bootme: true, phasedPercentage: 30 });

  const { images } = (await (await shop.client()).track('stable', 'mako')).index;
  expect(images).toMatchObject([
    { type: 'full', version: 1, descriptions: { '': 'Build 1' }, bootme: false, phasedPercentage: 100 },
    { type: 'full', version: 2, descriptions, minversion: 1, bootme: true, phasedPercentage: 30 },
    { type: 'delta', version: 2, base: 1, descriptions, minversion: 0, bootme: true, phasedPercentage: 30 },
  ]);
});

test.skipIf(lacks('xz'))('the last file of an image tells the phone what it is', async () => {
  const shop = porter();
  const { full } = await shop.publish({ channel: '24.04/arm64/daily' });
  execFileSync('tar', ['-xJf', shop.file(full.files.at(-1).path), '-C', shop.folder]);

  const read = (path) => readFileSync(join(shop.folder, 'system/etc', path), 'utf8');
  expect(read('ubuntu-build')).toBe('1\n');
  expect(read('system-image/config.d/01_channel.ini')).toContain(
    '[service]\nchannel: 24.04/arm64/daily\ndevice: mako\nbuild_number: 1\n',
  );
});

test('a tag is in the index and in the version file, also for an alias', async () => {
  const shop = porter();
  await shop.publish();
  await shop.publish({ tag: '24.04-2.x (2026-11-18/2)' });
  await aliasChannel(shop.tree, 'latest', 'stable');
  const detail = 'tag=24.04-2.x (2026-11-18/2),version=2';
  for (const channel of ['stable', 'latest']) {
    const { images } = (await (await shop.client()).track(channel, 'mako')).index;
    expect(images.map(({ versionDetail }) => versionDetail)).toEqual(['version=1', detail, detail]);
    expect((await inspect(shop.file(images[2].files.at(-1).path))).identity.version_detail).toBe(detail);
  }
});

test('models share a rootfs and its delta, and an unchanged tarball gets no delta', async () => {
  const shop = porter();
  const device = await shop.tarball({ 'partitions/boot.img': 'kernel' }, 'device');
  const deltas = [];
  for (const text of ['one', 'two']) {
    const tarballs = [await shop.tarball({ 'system/file': text, 'system/same': '' }), device];
    for (const model of ['mako', 'flo']) deltas.push((await shop.publish({ device: model, tarballs })).delta);
  }
  const [mako, flo] = deltas.slice(2).map(({ files }) => files.slice(0, -1));
  expect(mako).toHaveLength(1);
  expect(flo).toEqual(mako);
  expect(readdirSync(shop.file('pool')).filter((name) => name.endsWith('.xz'))).toHaveLength(4);
});

test('no file comes twice on a path, even where builds go back and forth', async () => {
  const shop = porter();
  const both = [await shop.tarball({ 'system/file': 'one' }), await shop.tarball({ 'system/file': 'two' })];
  const path = [];
  for (const tarball of [...both, ...both, ...both]) {
    const { full, delta } = await shop.publish({ tarballs: [tarball] });
    path.push(...(delta ?? full).files.map((file) => file.path));
  }
  expect(path).toHaveLength(12);
  expect(new Set(path).size).toBe(12);
});

test('private keys stay in the home, for their owner alone', async () => {
  const shop = porter();
  await shop.publish();
  const keys = readdirSync(shop.tree.keysFolder).filter((name) => name.endsWith('.key'));
  expect(keys.map((name) => statSync(join(shop.tree.keysFolder, name)).mode & 0o777)).toEqual([
    0o600, 0o600, 0o600,
  ]);
  expect(Object.values(snapshot(shop.tree.folder)).join()).not.toContain('PRIVATE KEY');
  expect(() => treeAt(shop.folder, shop.home)).toThrow(/private keys/);
});

test('the trees of one home share a root, and another home cannot change them', async () => {
  const shop = porter();
  await shop.publish();
  const build = { ...TRACK, tarballs: [await shop.tarball({ 'system/a': 'a' })] };
  const second = treeAt(join(shop.folder, 'second'), shop.home);
  await publishBuild(second, build);
  expect((await (await shop.client({ address: second.folder })).catalogue()).channels.size).toBe(1);

  const stranger = treeAt(shop.tree.folder, findHome(join(shop.folder, 'other home')));
  await expect(publishBuild(stranger, build)).rejects.toMatchObject({ code: 'bad-keyring' });
});

test('a build whose predecessor is damaged is published without a delta, and says why', async () => {
  const shop = porter();
  damage(shop.file((await shop.publish()).full.files[0].path));
  expect((await shop.publish()).whyNoDelta).toMatch(/of build 1 is missing or damaged/);
  expect(await shop.images()).toEqual(['full 1', 'full 2']);
});

test('an index that someone else changed is never signed', async () => {
  const shop = porter();
  await shop.publish();
  const index = shop.file('stable/mako/index.json');
  writeFileSync(index, readFileSync(index, 'utf8').replace('Build 1', 'Build X'));
  await expect(shop.publish()).rejects.toMatchObject({ code: 'bad-signature' });
});

describe('bad input', () => {
  test('is refused by name, and changes nothing', async () => {
    const shop = porter();
    await shop.publish();
    const before = snapshot(shop.tree.folder);
    const put = (name, data) => (writeFileSync(join(shop.folder, name), data), join(shop.folder, name));
    const good = await shop.tarball({ 'system/a': 'a' });
    mkdirSync(join(shop.folder, 'folder'));
    const cases = [
      [{ tarballs: [put('text', 'no archive')] }, /text cannot be installed.*a text file/],
      [{ tarballs: [put('empty', '')] }, /empty cannot be installed.*an empty file/],
      [{ tarballs: [put('cut', readFileSync(good).subarray(0, -20))] }, /cut cannot be installed.*cut short/],
      [{ tarballs: [put('bare', await packTarXz({ 'etc/a': 'a' }))] }, /nothing under system\//],
      [{ tarballs: [put('out', await packTarXz({ 'system/../../a': 'a' }))] }, /leads out of the image/],
      [{ tarballs: [join(shop.folder, 'folder')] }, /is a folder/],
      [{ tarballs: [join(shop.folder, 'absent')] }, /absent does not exist/],
      [{ tarballs: [good, good] }, /same as another/],
      [{ tarballs: [] }, /tarballs/],
      [{ channel: '../up' }, /cannot be a channel's name/],
      [{ channel: 'pool' }, /would clash/],
      [{ device: 'two words' }, /cannot be a device's name/],
      ...['', 'a,b=c', 'two\nlines', '100%', 'OTA '].map((tag) => [{ tag }, /tag/]),
      [{ phasedPercentage: 101 }, /phasedPercentage/],
      [{ descriptions: { French: 'x' } }, /descriptions/],
    ];
    for (const [build, message] of cases) {
      await expect(shop.publish(build)).rejects.toMatchObject({
        code: 'usage',
        message: expect.stringMatching(message),
      });
    }
    expect(snapshot(shop.tree.folder)).toEqual(before);
    expect(existsSync(shop.file('.staging'))).toBe(false);
  });

  test('with a mistyped tarball makes no tree and no key', async () => {
    const shop = porter();
    await expect(shop.publish({ tarballs: ['absent.tar.xz'] })).rejects.toMatchObject({ code: 'usage' });
    expect(readdirSync(shop.folder)).toEqual([]);
  });
});
