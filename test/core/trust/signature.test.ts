import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import * as fc from 'fast-check';
import { readKeys } from 'openpgp';
import { describe, expect, test } from 'vitest';
import { verifySignature, parseSignature, verifyBytes } from '../../../core/trust/signature.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { holds, mangled } from '../../support/property.ts';
import { run } from '../../support/run.ts';
import { SAVED_AS } from '../../support/saved.ts';
import { scratch } from '../../support/scratch.ts';
import { key, sign } from '../../support/tree/gpg.ts';
import { noise } from '../../support/tree/tarball.ts';

const DATA = noise(100_000);
const SIGNER = 'image-signing';

/** One keyring for each list of names. */
async function authority(...lists) {
  const keyrings = lists.map(async (names) => {
    const keys = await Promise.all(names.map(key));
    return {
      type: names[0],
      keys: await readKeys({ binaryKeys: Buffer.concat(keys.map(({ publicKey }) => publicKey)) }),
    };
  });
  return { keyrings: await Promise.all(keyrings), blacklist: new Set() };
}

const verify = async (signature, data = DATA) =>
  verifyBytes(data, signature, await authority([SIGNER]), 'It');

describe.skipIf(lacks('gpg', 'gpgv'))("gpg's signature", () => {
  test.each([
    ['with SHA-256', {}],
    ['with SHA-1', { digest: 'SHA1' }],
    ['with SHA-512', { digest: 'SHA512' }],
    ['dated in the future', { at: Date.UTC(2090, 0) / 1000 }],
    ['without armour', { binary: true }],
  ])('%s holds for its data alone', async (_, options) => {
    const signature = await sign(DATA, SIGNER, options);
    expect(await verify(signature)).toBe((await key(SIGNER)).fingerprint);
    for (const other of [DATA.subarray(1), DATA.with(99_999, DATA[99_999] ^ 1), Buffer.alloc(0)]) {
      await expect(verify(signature, other)).rejects.toThrow(failure('bad-signature', 'does not match'));
    }
  });

  test('holds with CRLF, with a header, and twice over', async () => {
    const text = String(await sign(DATA, SIGNER));
    for (const saved of [
      text.replaceAll('\n', '\r\n'),
      text.replace('\n', '\nVersion: GnuPG v1\n'),
      text + text,
    ]) {
      expect(await verify(Buffer.from(saved))).toBe((await key(SIGNER)).fingerprint);
    }
  });

  // Recovery formats the system before it checks a payload, so what it would refuse must not get that far.
  test('holds only where gpgv says so too', async () => {
    const folder = scratch();
    writeFiles(folder, { data: DATA, 'keys.gpg': (await key(SIGNER)).publicKey });
    const gpgv = (signature) => {
      const args = [
        '--homedir',
        folder,
        '--ignore-time-conflict',
        '--keyring',
        'keys.gpg',
        '-',
        join(folder, 'data'),
      ];
      return run('gpgv', args, signature).then(Boolean, () => false);
    };
    const at = Date.UTC(2024, 0) / 1000;
    const [sound, binary] = [
      String(await sign(DATA, SIGNER, { at })),
      await sign(DATA, SIGNER, { binary: true }),
    ];
    expect(await gpgv(sound)).toBe(true);

    const odd = {
      expired: await sign(DATA, SIGNER, { at, lifetime: '1d' }),
      "followed by a stranger's": sound + (await sign(DATA, 'stranger')),
      'followed by a cut one': sound + sound.slice(0, 100),
      'with a wrong CRC': sound.replace(/^=.{4}$/m, '=AAAA'),
      'with no CRC': sound.replace(/^=.{4}\n/m, ''),
      'with a short CRC': sound.replace(/^=.{4}$/m, '=AA'),
      'with a stray character in its CRC': sound.replace(/^=/m, '=:'),
      'with no empty line': sound.replace('\n\n', '\n'),
      'with a stray header': sound.replace('\n\n', '\nstray\n\n'),
      'labelled as a key': sound.replaceAll('SIGNATURE', 'PUBLIC KEY BLOCK'),
      'binary, with more after it': Buffer.concat([binary, Buffer.from('more')]),
      'binary, with an unknown packet after it': Buffer.concat([binary, Buffer.from([0xe8, 1, 0])]),
      ...Object.fromEntries(Object.entries(SAVED_AS).map(([name, save]) => [name, save(sound)])),
    };
    const isLaxer = async (signature) =>
      (await verify(Buffer.from(signature)).catch(() => false)) && !(await gpgv(signature));
    const laxer = [];
    for (const [name, signature] of Object.entries(odd)) if (await isLaxer(signature)) laxer.push(name);
    expect(laxer).toEqual([]);
    await holds(mangled(sound), async (signature) => expect(await isLaxer(signature)).toBe(false), 600);
  });

  test('with MD5 is refused', async () => {
    await expect(verify(await sign(DATA, SIGNER, { digest: 'MD5' }))).rejects.toThrow(
      failure('bad-signature', /MD5/i),
    );
  });

  test('by a stranger is refused, and the stranger is named', async () => {
    const id = (await key('stranger')).fingerprint.slice(-16);
    await expect(verify(await sign(DATA, 'stranger'))).rejects.toThrow(failure('bad-signature', id));
  });

  test('by a subkey holds, unless the subkey or its primary key is blacklisted', async () => {
    const [signature, trusted] = [await sign(DATA, 'team+subkey'), await authority(['team+subkey'])];
    expect(await verifyBytes(DATA, signature, trusted, 'It')).toBe((await key('team+subkey')).fingerprint);
    for (const banned of trusted.keyrings[0].keys[0].getKeys()) {
      const blacklist = new Set([banned.getFingerprint().toUpperCase()]);
      await expect(verifyBytes(DATA, signature, { ...trusted, blacklist }, 'It')).rejects.toThrow(
        failure('blacklisted-key'),
      );
    }
  });

  test("by a stranger's subkey that was stuck onto a trusted key is refused", async () => {
    const trusted = await authority([SIGNER], ['team+subkey']);
    const [[own], [foreign]] = trusted.keyrings.map(({ keys }) => keys);
    const packets = own.toPacketList();
    packets.push(...foreign.subkeys[0].toPacketList());
    const keyrings = [{ type: SIGNER, keys: await readKeys({ binaryKeys: packets.write() }) }];
    const signature = await sign(DATA, 'team+subkey');
    await expect(verifyBytes(DATA, signature, { ...trusted, keyrings }, 'It')).rejects.toThrow(
      failure('bad-signature', 'does not match'),
    );
  });

  test('beside a second holds only where one keyring has both keys, and both hold', async () => {
    const both = async (data) =>
      Buffer.concat([
        await sign(DATA, SIGNER, { binary: true }),
        await sign(data, 'stranger', { binary: true }),
      ]);
    const [together, apart] = [
      await authority([SIGNER, 'stranger']),
      await authority([SIGNER], ['stranger']),
    ];
    expect(await verifyBytes(DATA, await both(DATA), together, 'It')).toMatch(/^[0-9A-F]{40}$/);
    await expect(verifyBytes(DATA, await both(DATA), apart, 'It')).rejects.toThrow(failure('bad-signature'));
    await expect(verifyBytes(DATA, await both('other'), together, 'It')).rejects.toThrow(
      failure('bad-signature'),
    );
  });

  test('of a key, lifted from the key itself, holds for no file', async () => {
    const trusted = await authority([SIGNER]);
    const packets = trusted.keyrings[0].keys[0].toPacketList();
    packets.splice(0, packets.length - 1);
    await expect(verify(packets.write())).rejects.toThrow(failure('bad-signature'));
  });

  test('never comes to hold for other data by being damaged', async () => {
    const [sound, trusted] = [await sign('data', SIGNER, { binary: true }), await authority([SIGNER])];
    const damaged = fc.oneof(
      fc.tuple(fc.nat(60), fc.nat(255)).map(([at, byte]) => sound.with(at, byte)),
      fc.nat(sound.length).map((length) => sound.subarray(0, length)),
      fc.uint8Array(),
    );
    await holds(
      damaged,
      (signature) =>
        expect(verifyBytes(Buffer.from('other'), signature, trusted, 'It')).rejects.toThrow(
          failure('bad-signature'),
        ),
      400,
    );
  });

  test.each([SIGNER, 'team+subkey'])('by %s is checked over a stream', async (signer) => {
    const twice = String(await sign(DATA, signer)).repeat(2);
    const claim = await parseSignature(Buffer.from(twice), await authority([signer]), 'It');
    async function* chunks(data) {
      for (let at = 0; at < data.length; at += 100) {
        if (at % 300 === 0) await setImmediate();
        yield data.subarray(at, at + 100);
      }
    }
    await expect(verifySignature(claim, chunks(DATA))).resolves.toBeUndefined();
    await expect(verifySignature(claim, chunks(DATA.subarray(1)))).rejects.toThrow(failure('bad-signature'));
  });

  test('is checked over a stream, whose own failure passes unchanged', async () => {
    const claim = await parseSignature(await sign(DATA, SIGNER), await authority([SIGNER]), 'It');
    const broken = new Error('the disk went away');
    async function* chunks(length, ending) {
      for (let at = 0; at < length; at += 1000) yield DATA.subarray(at, at + 1000);
      if (ending) throw ending;
    }
    await expect(verifySignature(claim, chunks(DATA.length))).resolves.toBeUndefined();
    for (const length of [0, 5000, DATA.length])
      await expect(verifySignature(claim, chunks(length, broken))).rejects.toBe(broken);
  });
});
