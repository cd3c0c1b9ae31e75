import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasCode } from '../../../core/errors.ts';
import { LIMITS } from '../../../core/limits.ts';
import { fingerprintOf, readKeyring } from '../../../core/trust/keyring.ts';
import { failure } from '../../support/failure.ts';
import { lacks } from '../../support/programs.ts';
import { holds } from '../../support/property.ts';
import { SAVED_AS } from '../../support/saved.ts';
import { key } from '../../support/tree/gpg.ts';
import { tarball } from '../../support/tree/tarball.ts';

const ABOUT = { type: 'image-signing', expiry: 4_000_000_000, model: 'mako' };

async function pack(members = {}) {
  const { publicKey } = await key('image-signing');
  return tarball({ 'keyring.gpg': publicKey, 'keyring.json': JSON.stringify(ABOUT), ...members });
}

async function read(bytes) {
  const keyring = await readKeyring(bytes, 'k.tar.xz');
  return { ...keyring, keys: keyring.keys.map(fingerprintOf) };
}

describe.skipIf(lacks('gpg', 'tar', 'xz'))('a keyring', () => {
  test.each(Object.entries(SAVED_AS))('is read with keyring.json saved as %s', async (_, save) => {
    const found = await read(await pack({ 'keyring.json': save(JSON.stringify(ABOUT, null, 4)) }));
    expect(found).toEqual({ ...ABOUT, keys: [(await key('image-signing')).fingerprint] });
  });

  test('may hold several keys, and name its members with ./', async () => {
    const keys = await Promise.all(['image-signing', 'stranger'].map(key));
    const members = {
      './keyring.gpg': Buffer.concat(keys.map(({ publicKey }) => publicKey)),
      './keyring.json': '{"type": "t"}',
    };
    expect(await read(await tarball(members))).toEqual({
      type: 't',
      keys: keys.map(({ fingerprint }) => fingerprint),
    });
  });

  test('that is cut short or has a damaged byte is refused', async () => {
    const sound = await pack();
    await holds(
      fc.tuple(fc.nat(sound.length - 1), fc.integer({ min: 1, max: 255 })),
      async ([at, flip]) => {
        await expect(read(sound.subarray(0, at))).rejects.toThrow(failure('bad-keyring', 'k.tar.xz'));
        await expect(read(sound.with(at, sound[at] ^ flip))).rejects.toThrow(
          failure('bad-keyring', 'k.tar.xz'),
        );
      },
      100,
    );
  });

  test('with damaged keys is read or refused, and never crashes', async () => {
    const { publicKey } = await key('image-signing');
    const outcomes = new Set();
    await holds(
      fc.tuple(fc.nat(publicKey.length - 1), fc.nat(255)),
      async ([at, byte]) => {
        const bytes = await pack({ 'keyring.gpg': publicKey.with(at, byte) });
        outcomes.add(
          await read(bytes).then(
            () => 'read',
            (error) => (hasCode(error, 'bad-keyring') ? 'refused' : error),
          ),
        );
      },
      30,
    );
    expect(outcomes).toEqual(new Set(['read', 'refused']));
  });

  test.each([
    [{ 'keyring.json': '{}' }, 'at type'],
    [{ 'keyring.json': '{"type": "t", "expiry": "never"}' }, 'at expiry'],
    [{ 'keyring.gpg': 'Not a key' }, 'is not a keyring'],
  ])('with %j is refused', async (members, cause) => {
    await expect(read(await pack(members))).rejects.toThrow(failure('bad-keyring', cause));
  });

  test('without its keys is refused', async () => {
    await expect(read(await tarball({ 'keyring.json': '{"type": "t"}' }))).rejects.toThrow(
      failure('bad-keyring', 'lacks'),
    );
  });

  test('that unpacks to more than the limit is refused', async () => {
    const bomb = await pack({ padding: Buffer.alloc(LIMITS.keyringUnpackedBytes) });
    await expect(read(bomb)).rejects.toThrow(failure('too-large', 'unpacked'));
  });
});
