import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { MiB } from '../../../core/limits.ts';
import { checkSignatures } from '../../../core/ota/checks.ts';
import { asCached, checkPayloads } from '../../../core/ota/payload-checks.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { openStore } from '../../support/store.ts';
import { sign } from '../../support/tree/gpg.ts';
import { sha256 } from '../../support/tree/tree.ts';

async function problemsOf(name, member, capacity, systemBytes?) {
  const bytes = await packTarXz({ [member]: Buffer.alloc(4 * MiB) });
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  const payload = await asCached({ name, checksum: sha256(bytes), size: bytes.length }, path);
  const pass = { images: [{ type: 'delta' }] };
  const checks = await checkPayloads(
    openStore().database,
    pass,
    [payload],
    { capacity, stagingDir: { systemBytes } },
    {},
  );
  return checks.map(({ problem }) => problem.code);
}

test.each([
  ['device.tar.xz', 'partitions/boot.img', 2 * MiB, ['no-space']],
  ['device.tar.xz', 'partitions/boot.img', 5 * MiB, []],
  ['device.tar.xz', 'system/vendor/blob', 2 * MiB, []],
])('%s with 4 MiB in %s, and a cache of %d bytes: %j', async (name, member, capacity, problems) => {
  expect(await problemsOf(name, member, capacity)).toEqual(problems);
});

test.each([
  ['system/opt/big', 3 * MiB, ['system-too-small']],
  ['system/opt/big', 5 * MiB, []],
  ['partitions/boot.img', 3 * MiB, []],
])('a delta with 4 MiB in %s, and a system of %d bytes: %j', async (member, systemBytes, problems) => {
  expect(await problemsOf('device.delta.tar.xz', member, Infinity, systemBytes)).toEqual(problems);
});

describe.skipIf(lacks('gpg'))("recovery's GnuPG", () => {
  test.each([
    ['image-signing', undefined],
    ['ed25519', 'phone-distrusts-server'],
  ])('on a payload signed by the key %s: %s', async (signer, code) => {
    const keyring = { type: 'keyring', file: { signature: await sign('keys', 'image-signing') } };
    const payloads = [{ name: 'rootfs.tar.xz', signature: await sign('payload', signer) }];
    const { problem } = await checkSignatures([{ chain: { master: keyring, signing: keyring }, payloads }]);
    expect(problem?.code).toBe(code);
  });
});
