import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../../core/inspect/inspect.ts';
import { dropOldBuilds, pullBuild, setPhase } from '../../../core/publish/builds.ts';
import { aliasChannel, redirectChannel, setHidden } from '../../../core/publish/channel-links.ts';
import { addDeviceKeyring, blacklistKey, rotateSigningKey } from '../../../core/publish/rekey.ts';
import { treeAt } from '../../../core/publish/tree.ts';
import { resolve } from '../../../core/plan/resolver/resolve.ts';
import { fingerprintOf } from '../../../core/trust/keyring.ts';
import { lacks } from '../../support/programs.ts';
import { damage, snapshot, TRACK, porter } from '../../support/porter.ts';

async function withBuilds(count) {
  const shop = porter();
  const builds = [];
  while (builds.length < count) builds.push(await shop.publish());
  const track = async (channel = 'stable') => (await shop.client()).track(channel, 'mako');
  const target = async (build, phase = 0) =>
    resolve((await track()).index.images, { build, phase: () => phase }).target;
  return { ...shop, builds, track, target };
}

describe('builds', () => {
  test('a phase holds some phones back, until it is raised', async () => {
    const { tree, target } = await withBuilds(2);
    await setPhase(tree, TRACK, 2, 20);
    expect([await target(1, 10), await target(1, 60)]).toEqual([2, null]);
    await setPhase(tree, TRACK, 2, 100);
    expect(await target(1, 60)).toBe(2);
    await expect(setPhase(tree, TRACK, 9, 50)).rejects.toMatchObject({ code: 'unknown-build' });
    await expect(setPhase(tree, TRACK, 2, 101)).rejects.toMatchObject({ code: 'usage' });
  });

  test('after a pull phones get the build before, and the number is not used again', async () => {
    const { tree, target, publish } = await withBuilds(3);
    await pullBuild(tree, TRACK, 3);
    expect([await target(0), await target(1), await target(2)]).toEqual([2, 2, null]);
    expect((await publish()).version).toBe(4);
    expect([await target(0), await target(1), await target(2), await target(3)]).toEqual([4, 4, 4, 4]);
  });

  test('dropping builds frees their files, but not those that another channel needs', async () => {
    const { tree, builds, file, images, publish } = await withBuilds(3);
    const [first, second] = builds.map(({ full }) => file(full.files[0].path));
    await publish({ channel: 'rc', tarballs: [first] });
    expect(await dropOldBuilds(tree, TRACK, 1)).toEqual([1, 2]);
    expect(await images()).toEqual(['full 3', 'delta 2>3']);
    expect([first, second, `${second}.asc`].map(existsSync)).toEqual([true, false, false]);
    expect((await inspect(tree.folder)).problems).toEqual([]);
  });

  test('a pulled build does not count as one that is kept', async () => {
    const { tree, target } = await withBuilds(3);
    await pullBuild(tree, TRACK, 3);
    expect(await dropOldBuilds(tree, TRACK, 1)).toEqual([1]);
    expect(await target(0)).toBe(2);
  });

  test('a mistyped folder does not become a tree', async () => {
    const { folder, home } = porter();
    const tree = treeAt(join(folder, 'typo'), home);
    await expect(setHidden(tree, 'stable', true)).rejects.toThrow(/not a published tree/);
    expect(existsSync(tree.folder)).toBe(false);
  });
});

describe('channels', () => {
  test.skipIf(lacks('xz'))('an alias follows its target, and tells the phone both names', async () => {
    const { tree, publish, images, track, file } = await withBuilds(1);
    const ini = async () => {
      const { path } = (await track('latest')).index.images.at(-1).files.at(-1);
      return execFileSync('tar', ['-xJOf', file(path), 'system/etc/system-image/channel.ini']).toString();
    };
    await aliasChannel(tree, 'latest', 'stable');
    await publish();
    expect(await images('latest')).toEqual(['full 1', 'full 2', 'delta 1>2']);
    expect(await ini()).toContain('channel: latest\nchannel_target: stable\n');

    await publish({ channel: 'next' });
    await aliasChannel(tree, 'latest', 'next');
    expect((await track('latest')).channel.alias).toBe('next');
    expect(await images('latest')).toEqual(['full 1']);
    expect(await ini()).toContain('channel_target: next\n');
    expect((await inspect(tree.folder)).problems).toEqual([]);
  });

  test("a redirect carries its target's indexes, for later models too", async () => {
    const { tree, publish, client } = await withBuilds(1);
    await redirectChannel(tree, 'old', 'stable');
    await publish({ device: 'flo' });
    const { entry } = await (await client()).track('old', 'flo');
    expect(entry).toMatchObject({ index: '/stable/flo/index.json', redirect: 'stable' });
  });

  test('a channel can be hidden and shown', async () => {
    const { tree, track, publish } = await withBuilds(1);
    await setHidden(tree, 'stable', true);
    await publish();
    expect((await track()).channel.hidden).toBe(true);
    await setHidden(tree, 'stable', false);
    expect((await track()).channel.hidden).toBe(false);
  });

  test('a link never replaces builds, takes builds or leads in a circle', async () => {
    const { tree, publish } = await withBuilds(1);
    await publish({ channel: 'rc' });
    await aliasChannel(tree, 'latest', 'stable');
    await redirectChannel(tree, 'old', 'stable');
    const before = snapshot(tree.folder);
    await expect(aliasChannel(tree, 'rc', 'stable')).rejects.toThrow(/exists/);
    await expect(aliasChannel(tree, 'latest', 'latest')).rejects.toThrow(/only follows/);
    await expect(redirectChannel(tree, 'old', 'old')).rejects.toThrow(/only follows/);
    await expect(aliasChannel(tree, 'new', 'absent')).rejects.toMatchObject({ code: 'unknown-channel' });
    await expect(publish({ channel: 'latest' })).rejects.toThrow(/only follows stable/);
    expect(snapshot(tree.folder)).toEqual(before);
  });
});

describe('keys', () => {
  test('a client that knew the old signing key takes the new one', async () => {
    const { tree, client } = await withBuilds(2);
    const station = await client();
    const signingKey = async () =>
      fingerprintOf((await station.track('stable', 'mako')).chain.signing.keys[0]);
    const old = await signingKey();
    const { key, retired } = await rotateSigningKey(tree);
    station.refresh();
    expect([retired, await signingKey()]).toEqual([old, key]);
    expect(key).not.toBe(old);
    expect((await inspect(tree.folder)).problems).toEqual([]);
  });

  test('a blacklisted key verifies nothing, even from a copy of the tree that has no blacklist', async () => {
    const { tree, folder, client } = await withBuilds(1);
    const copy = join(folder, 'copy');
    cpSync(tree.folder, copy, { recursive: true });
    const { retired } = await rotateSigningKey(tree);
    expect(await blacklistKey(tree, retired.toLowerCase())).toEqual([retired]);
    const station = await client();
    expect([...(await station.catalogue()).chain.blacklist]).toEqual([retired]);

    execFileSync('rm', ['-r', tree.folder]);
    cpSync(copy, tree.folder, { recursive: true });
    station.refresh();
    await expect(station.catalogue()).rejects.toMatchObject({ code: 'blacklisted-key' });
  });

  test('a key in use, or one that the home lacks, is not blacklisted', async () => {
    const { tree, track } = await withBuilds(1);
    const { signing, master } = (await track()).chain;
    await expect(blacklistKey(tree, fingerprintOf(signing.keys[0]))).rejects.toThrow(
      /image-signing key in use/,
    );
    await expect(blacklistKey(tree, fingerprintOf(master.keys[0]))).rejects.toThrow(
      /image-master key in use/,
    );
    await expect(blacklistKey(tree, 'A'.repeat(40))).rejects.toThrow(/has no key/);
  });

  test('a new key never vouches for a damaged file', async () => {
    const { tree, builds, file } = await withBuilds(1);
    damage(file(builds[0].full.files[0].path));
    const before = snapshot(tree.folder);
    await expect(rotateSigningKey(tree)).rejects.toMatchObject({ code: 'checksum-mismatch' });
    expect(snapshot(tree.folder)).toEqual(before);
  });

  test("a device's key signs its index, and can be replaced and blacklisted", async () => {
    const { tree, track } = await withBuilds(1);
    const first = await addDeviceKeyring(tree, TRACK);
    const { key, retired } = await addDeviceKeyring(tree, TRACK);
    expect(retired).toBe(first.key);
    await blacklistKey(tree, retired);
    expect((await track()).chain.device).toMatchObject({ type: 'device-signing', model: 'mako' });
    expect(await inspect(tree.folder)).toMatchObject({
      problems: [],
      channels: [{ devices: [{ signer: key }] }],
    });
  });
});
