import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../core/limits.ts';
import { asFingerprint } from '../../../core/trust/fingerprint.ts';
import { fingerprintOf } from '../../../core/trust/keyring.ts';
import { rootFromFile, rootFromPin, UBPORTS_ROOT } from '../../../core/trust/root.ts';
import { verifyBytes } from '../../../core/trust/signature.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { lacksRealData, REAL_DATA } from '../../support/real-data.ts';
import { scratch } from '../../support/scratch.ts';
import { key } from '../../support/tree/gpg.ts';
import { servedTree } from '../repository/served.ts';

const ROOT = '/gpg/archive-master.tar.xz';

test('a fingerprint may be written as gpg prints it, and anything else is a path', () => {
  const spaced = '572E A5B6 572A F4CE DE45  2605 1A30 C7D6 585E 9E81\n';
  for (const text of [spaced, `0x${UBPORTS_ROOT.toLowerCase()}`])
    expect(asFingerprint(text)).toBe(UBPORTS_ROOT);
  for (const text of [UBPORTS_ROOT.slice(-16), `./${UBPORTS_ROOT}`])
    expect(asFingerprint(text)).toBeUndefined();
});

test('a root file that is missing, a folder, something else or too large is named', async () => {
  const folder = scratch();
  writeFiles(folder, { text: 'Hello', large: Buffer.alloc(LIMITS.keyringBytes + 1) });
  for (const name of ['missing', '', 'text'])
    await expect(rootFromFile(join(folder, name))).rejects.toThrow(
      failure('bad-keyring', join(folder, name)),
    );
  await expect(rootFromFile(join(folder, 'large'))).rejects.toThrow(failure('too-large', folder));
});

test.skipIf(lacks('gpg'))(
  'a keyring of another type is named as the cause, with the remedy for a root',
  async () => {
    const path = join((await servedTree()).tree.folder, 'gpg/image-master.tar.xz');
    await expect(rootFromFile(path)).rejects.toMatchObject({
      message: expect.stringContaining(path),
      remedy: expect.stringContaining('--archive-master'),
    });
  },
);

test.skipIf(lacksRealData())("UBports' real root keyring holds the pinned key, which signed it", async () => {
  const [tarball, signature] = ['', '.asc'].map((end) =>
    readFileSync(join(REAL_DATA, `archive-master.tar.xz${end}`)),
  );
  const root = await rootFromPin(UBPORTS_ROOT, ReadableStream.from([tarball]));
  expect(await verifyBytes(tarball, signature, { keyrings: [root], blacklist: new Set() }, 'It')).toBe(
    UBPORTS_ROOT,
  );
});

describe.skipIf(lacks('gpg', 'tar', 'xz'))('a pinned root', () => {
  const pinned = async (more) => ({ archiveMaster: (await key('archive-master')).fingerprint, ...more });

  test("is UBports' by default, which no other server has", async () => {
    const { track } = await servedTree();
    await expect(track({ archiveMaster: undefined })).rejects.toThrow(failure('bad-keyring', UBPORTS_ROOT));
  });

  test("lends no trust to a stranger's key beside it", async () => {
    const { tree, track } = await servedTree();
    await tree.keyring('archive-master', { keys: ['stranger', 'archive-master'] });
    const options = await pinned();
    expect((await track(options)).chain.root.keys.map(fingerprintOf)).toEqual([options.archiveMaster]);
    await tree.keyring('image-master', { signer: 'stranger' });
    await expect(track(options)).rejects.toThrow(failure('bad-signature', 'image-master'));
  });

  test.each([
    ['has none', { status: 404 }],
    ['forbids it', { status: 403 }],
    ['has something else there', { body: 'Not a keyring' }],
    ['has something huge there', { body: Buffer.alloc(LIMITS.keyringBytes + 1) }],
  ])('comes from a phone where the server %s, and is then kept', async (_, fault) => {
    const { tree, server, track } = await servedTree();
    server.fault = ({ path }) => path === ROOT && fault;
    await expect(track(await pinned())).rejects.toThrow(failure('bad-keyring', 'Neither the server nor'));
    const phoneRoots = () => [undefined, tree.read('/gpg/image-master.tar.xz'), tree.read(ROOT)];
    expect((await track(await pinned({ phoneRoots }))).chain.root.tarball).toEqual(tree.read(ROOT));
    expect((await track(await pinned())).chain.root.tarball).toEqual(tree.read(ROOT));
  });
});
