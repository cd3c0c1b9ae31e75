import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { MiB } from '../../../core/limits.ts';
import { checkSignatures } from '../../../core/ota/checks.ts';
import { asCached, checkCompression, checkPayloads } from '../../../core/ota/payload-checks.ts';
import { skippedFiles } from '../../../core/ota/upgrader-log.ts';
import { lacks } from '../../support/programs.ts';
import { run } from '../../support/run.ts';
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

describe.skipIf(lacks('xz'))('a payload', () => {
  const PLAIN = ['-0'];
  test.each([
    ['plain', [PLAIN], undefined],
    ['in blocks that give their sizes', [['-0', '-T2', '--block-size=4096']], undefined],
    ['in two streams', [PLAIN, PLAIN], undefined],
    ['with a filter', [['--armthumb', '--lzma2=preset=0']], 'filter'],
    ['with a filter in its second stream', [PLAIN, ['--delta', '--lzma2=preset=0'], PLAIN], 'filter'],
    ['with a large dictionary', [['--lzma2=preset=0,dict=65MiB']], 'dictionary'],
    ['in another format', [['--format=lzma', '-0']], 'not a whole xz'],
  ])('that is compressed %s', async (_, streams, objection) => {
    const path = join(scratch(), 'rootfs.tar.xz');
    const packed = await Promise.all(streams.map((options) => run('xz', options, Buffer.alloc(20_000, 'a'))));
    writeFileSync(path, Buffer.concat(packed));
    const check = await checkCompression([{ name: 'rootfs.tar.xz', path }]);
    expect(check?.detail).toEqual(objection && expect.stringContaining(objection));
  });
});

test.each([
  ['xzcat: read error\nApplying update: a\nDone upgrading', undefined],
  ['Applying update: a\nxzcat: write error: Broken pipe\nDone upgrading', undefined],
  [
    'Applying update: a\nApplying update: b\nxzcat: corrupted data\nDone upgrading',
    'b: xzcat: corrupted data',
  ],
  ["Formatting: data\nmount: '/data': Device or resource busy\nDone upgrading", undefined],
  ["Formatting: data\nmount: '/dev/sda'->'/data': Invalid argument\nDone upgrading", 'left out the wipe'],
])('the log %j shows what was passed over: %s', (log, said) => {
  expect(skippedFiles(log)?.message).toEqual(said && expect.stringContaining(said));
});
