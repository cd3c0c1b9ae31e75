import { copyFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { never } from '../../../core/async/wait.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { editTree } from '../../../core/publish/edit.ts';
import { blacklistKey, rotateSigningKey } from '../../../core/publish/rekey.ts';
import { fingerprintOf } from '../../../core/trust/keyring.ts';
import { damage, nameOf, snapshot, TRACK, porter } from '../../support/porter.ts';

const faults = ({ problems }) => problems.map(({ path, code }) => [path, code]);

describe('a tarball', () => {
  test('shows its contents, partitions, removals and unpacked size', async () => {
    const path = await porter().tarball({
      removed: 'system/old\nsystem/older\n',
      'system/link': { symlink: 'target' },
      'partitions/boot.img': Buffer.alloc(4096),
    });
    expect(await inspect(path)).toMatchObject({
      kind: 'tarball',
      entries: [
        { path: 'removed' },
        { path: 'system/link', type: 'symlink', link: 'target', owner: '0:0' },
        { path: 'partitions/boot.img', size: 4096, mode: '0644' },
      ],
      partitions: [{ name: 'boot', size: 4096 }],
      removals: ['system/old', 'system/older'],
      unpackedSize: 4096 + 6 * 512,
      claimedSigners: [],
      problems: [],
    });
  });

  test('in a tree shows its signer, or that its signature is broken', async () => {
    const shop = porter();
    const [rootfs, version] = (await shop.publish()).full.files.map(({ path }) => shop.file(path));
    const signer = fingerprintOf((await (await shop.client()).catalogue()).chain.signing.keys[0]);
    expect(await inspect(version)).toMatchObject({
      signer,
      claimedSigners: [signer.slice(-16)],
      identity: { channel: 'stable', build_number: '1' },
      problems: [],
    });
    copyFileSync(`${version}.asc`, `${rootfs}.asc`);
    expect(await inspect(rootfs)).toMatchObject({ signer: undefined, problems: [{ code: 'bad-signature' }] });
  });

  test('that leads out of the image, is cut short or is absent is called so', async () => {
    const shop = porter();
    const path = await shop.tarball({ '../etc/passwd': '' });
    expect((await inspect(path)).problems[0].message).toMatch(/leads out of the image/);
    truncateSync(path, 40);
    await expect(inspect(path)).rejects.toThrow(/damaged or cut short/);
    await expect(inspect(join(shop.folder, 'absent'))).rejects.toThrow(/does not exist/);
    await expect(inspect(shop.folder)).rejects.toThrow(/not a published tree/);
  });
});

test('a keyring shows its keys, signer, model and expiry', async () => {
  const shop = porter();
  await shop.publish();
  const { master, signing } = (await (await shop.client()).catalogue()).chain;
  expect(await inspect(shop.file('gpg/image-signing.tar.xz'))).toMatchObject({
    kind: 'keyring',
    type: 'image-signing',
    keys: [{ fingerprint: fingerprintOf(signing.keys[0]), algorithm: 'RSA 2048' }],
    signer: fingerprintOf(master.keys[0]),
    problems: [],
  });

  const expired = await shop.tarball({
    'keyring.gpg': signing.keys[0].write(),
    'keyring.json': JSON.stringify({ type: 'device-signing', model: 'mako', expiry: 86_400 }),
  });
  expect(await inspect(expired)).toMatchObject({
    model: 'mako',
    expires: '1970-01-02T00:00:00.000Z',
    problems: [{ code: 'expired-keyring' }],
  });
});

describe('a tree', () => {
  test('lists every broken file, and which images are still sound', async () => {
    const shop = porter();
    const builds = [await shop.publish(), await shop.publish(), await shop.publish()];
    const [first, second] = builds.map(({ full }) => full.files[0].path);
    const delta = builds[1].delta.files[0].path;
    expect(await inspect(shop.tree.folder)).toMatchObject({ kind: 'tree', mirror: false, problems: [] });
    damage(shop.file(first));
    rmSync(shop.file(second));
    rmSync(shop.file(`${delta}.asc`));
    copyFileSync(shop.file(`${first}.asc`), shop.file('channels.json.asc'));

    const report = await inspect(shop.tree.folder);
    expect(report.problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^\/channels.json does not match its signature/),
      `${first} does not match the checksum in its index.`,
      `${second} is missing.`,
      `The signature of ${delta} is missing.`,
    ]);
    const { images } = report.channels[0].devices[0];
    expect(images.filter(({ state }) => state === 'sound').map(nameOf)).toEqual(['full 3', 'delta 2>3']);
  });

  test('finds what a blacklisted key signed, and a keyring that is none', async () => {
    const shop = porter();
    await shop.publish();
    const old = snapshot(shop.tree.folder);
    await blacklistKey(shop.tree, (await rotateSigningKey(shop.tree)).retired);
    for (const [path, bytes] of Object.entries(old)) writeFileSync(shop.file(path), bytes, 'latin1');
    expect(faults(await inspect(shop.tree.folder))).toContainEqual(['/channels.json', 'blacklisted-key']);

    writeFileSync(shop.file('gpg/image-signing.tar.xz'), await packTarXz({ other: '' }));
    expect(faults(await inspect(shop.tree.folder))).toEqual([['/gpg/image-signing.tar.xz', 'bad-keyring']]);
  });

  test('finds a broken chain of deltas', async () => {
    const shop = porter();
    for (let count = 0; count < 3; count++) await shop.publish();
    await editTree(shop.tree, never(), async (editor) => {
      const kept = (await editor.images(TRACK)).filter((image) =>
        ['full 1', 'delta 2>3'].includes(nameOf(image)),
      );
      await editor.setImages(TRACK, kept);
    });
    const { problems, channels } = await inspect(shop.tree.folder);
    expect(channels[0].devices[0].gaps).toEqual([1]);
    expect(problems.map(({ message }) => message)).toEqual([
      '/stable/mako/index.json: A delta starts from build 2, which the index lacks.',
      '/stable/mako/index.json: No path leads from build 1 to 3.',
    ]);
  });
});
