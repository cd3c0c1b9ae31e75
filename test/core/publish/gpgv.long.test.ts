import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { aliasChannel } from '../../../core/publish/channel-links.ts';
import { addDeviceKeyring, blacklistKey, rotateSigningKey } from '../../../core/publish/rekey.ts';
import { findProgram, lacks } from '../../support/programs.ts';
import { noise } from '../../support/tree/tarball.ts';
import { snapshot, porter } from '../../support/porter.ts';

/** The keyring that must have signed a file of the tree. */
function signerOf(path) {
  if (/^gpg\/(archive|image)-master/.test(path)) return 'gpg/archive-master.tar.xz';
  if (path.startsWith('gpg/')) return 'gpg/image-master.tar.xz';
  if (/^stable\/flo\/(index|version)/.test(path)) return 'stable/flo/device-signing.tar.xz';
  return 'gpg/image-signing.tar.xz';
}

// gpgv1 is GnuPG 1.4, which old recoveries have.
describe.skipIf(lacks('gpgv', 'xz')).each(['gpgv', 'gpgv1'].filter(findProgram))('%s', (gpgv) => {
  test('verifies every file of a tree, before and after its keys change', async () => {
    const shop = porter();
    const member = (keyring, name) => execFileSync('tar', ['-xJOf', shop.file(keyring), name]);
    const verifies = (path, keyring = signerOf(path)) => {
      const keys = join(shop.folder, 'keyring.gpg');
      writeFileSync(keys, member(keyring, 'keyring.gpg'));
      const files = [shop.file(`${path}.asc`), shop.file(path)];
      return spawnSync(gpgv, ['--homedir', shop.folder, '--keyring', keys, ...files]).status === 0;
    };
    const files = () => Object.keys(snapshot(shop.tree.folder)).filter((path) => !path.endsWith('.asc'));

    // Large enough to be signed as a stream.
    await shop.publish({ tarballs: [await shop.tarball({ 'system/large': noise(1_100_000) })] });
    await shop.publish({ device: 'flo' });
    await aliasChannel(shop.tree, 'latest', 'stable');
    await addDeviceKeyring(shop.tree, { channel: 'stable', device: 'flo' });
    await shop.publish({ device: 'flo' });
    expect(files()).toHaveLength(19);
    expect(files().filter((path) => !verifies(path))).toEqual([]);

    const oldChannels = snapshot(shop.tree.folder)['channels.json.asc'];
    await blacklistKey(shop.tree, (await rotateSigningKey(shop.tree)).retired);
    expect(files().filter((path) => !verifies(path))).toEqual([]);
    expect(verifies('channels.json', 'gpg/blacklist.tar.xz')).toBe(false);

    writeFileSync(shop.file('channels.json.asc'), oldChannels);
    expect(verifies('channels.json')).toBe(false);
    expect(verifies('channels.json', 'gpg/blacklist.tar.xz')).toBe(true);
    expect(member('gpg/image-signing.tar.xz', 'keyring.json').toString()).toMatch(
      /^ {4}"type": "image-signing"/m,
    );
    expect(readFileSync(shop.file('channels.json.asc'), 'utf8')).toMatch(/^-----BEGIN PGP SIGNATURE/);
  });
});
