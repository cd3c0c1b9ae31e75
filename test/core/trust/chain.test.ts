import { describe, expect, test } from 'vitest';
import { keysForImages, keyringsToLoad, summariseChain } from '../../../core/trust/chain.ts';
import { verifyBytes } from '../../../core/trust/signature.ts';
import { failure } from '../../support/failure.ts';
import { remove } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { key, sign } from '../../support/tree/gpg.ts';
import { HASTY, servedTree } from '../repository/served.ts';

const PAST = Date.UTC(2021, 0) / 1000;
const FUTURE = Date.UTC(2090, 0) / 1000;
const BLACKLIST = '/gpg/blacklist.tar.xz';

describe.skipIf(lacks('gpg', 'tar', 'xz'))('the chain of trust', () => {
  test('leads from a root that signs with SHA-1 to an index', async () => {
    const { tree, track } = await servedTree();
    await tree.keyring('image-signing', { about: { expiry: FUTURE, model: 'mako' }, at: FUTURE });
    const { chain, index } = await track();
    expect(index.images).toMatchObject([{ type: 'full', version: 1 }]);
    const summary = async (type, expires) => ({
      type,
      expires,
      fingerprints: [(await key(type)).fingerprint],
    });
    expect(summariseChain(chain)).toEqual([
      await summary('archive-master', null),
      await summary('image-master', null),
      await summary('image-signing', '2090-01-01T00:00:00.000Z'),
    ]);
  });

  test.each(['archive-master', 'image-master', 'image-signing', 'device-signing'])(
    'checks the type, model, expiry and keys of %s',
    async (type) => {
      const { tree, track } = await servedTree();
      const write = (options) =>
        type === 'device-signing' ? tree.deviceKeyring(options) : tree.keyring(type, options);
      for (const [options, expected] of [
        [
          { about: { type: 'blacklist' } },
          failure('bad-keyring', `${type} keyring says that its type is blacklist`),
        ],
        [{ about: { model: 'flo' } }, failure('bad-keyring', `${type} keyring is for flo, not mako`)],
        [
          { about: { expiry: PAST } },
          failure('expired-keyring', `${type} keyring expired on Fri, 01 Jan 2021`),
        ],
        [{ keys: [] }, failure('bad-keyring', `${type} keyring holds no key`)],
      ]) {
        await write(options);
        await expect(track()).rejects.toThrow(expected);
      }
    },
  );

  test('takes each file only from its own signer, and none unsigned or altered', async () => {
    const { tree, server, track } = await servedTree();
    await tree.deviceKeyring();
    await tree.keyring('blacklist', { keys: ['stranger'] });
    for (const [path, wrongSigner] of [
      ['/gpg/image-master.tar.xz', 'image-master'],
      ['/gpg/image-signing.tar.xz', 'archive-master'],
      [BLACKLIST, 'image-signing'],
      ['/stable/mako/device-signing.tar.xz', 'device-signing'],
      ['/channels.json', 'device-signing'],
      [tree.indexPath(), 'image-master'],
    ]) {
      for (const [at, fault] of [
        [`${path}.asc`, { body: await sign(tree.read(path), wrongSigner) }],
        [`${path}.asc`, { status: 404 }],
        [path, { body: Buffer.concat([tree.read(path), Buffer.from(' ')]) }],
      ]) {
        server.fault = (request) => request.path === at && fault;
        await expect(track(), at).rejects.toThrow(failure('bad-signature'));
      }
    }
    server.fault = undefined;
    expect((await track()).index.images).toHaveLength(1);
  });

  test("lets a model's own key sign its index and payloads, and no other model's", async () => {
    const { tree, repository, track } = await servedTree();
    await tree.deviceKeyring({ about: { model: 'mako' } });
    await tree.resign(tree.indexPath(), 'device-signing');
    await tree.publish({ version: 1, device: 'flo', bytes: 10, signer: 'device-signing' });
    const { chain } = await track();
    expect(keyringsToLoad(chain).map(({ type }) => type)).toEqual([
      'image-master',
      'image-signing',
      'device-signing',
    ]);
    for (const signer of ['device-signing', 'image-signing']) {
      const found = await verifyBytes(
        Buffer.from('payload'),
        await sign('payload', signer),
        keysForImages(chain),
        'It',
      );
      expect(found).toBe((await key(signer)).fingerprint);
    }
    await expect(repository().track('stable', 'flo')).rejects.toThrow(
      failure('bad-signature', 'flo/index.json'),
    );
  });

  test.each(['archive-master', 'image-master', 'image-signing', 'device-signing'])(
    'a blacklisted %s key verifies nothing, even once the list is withdrawn',
    async (name) => {
      const { tree, track } = await servedTree();
      await tree.deviceKeyring();
      await tree.resign(tree.indexPath(), 'device-signing');
      await tree.keyring('blacklist', { keys: [name] });
      const refusal = failure('blacklisted-key', (await key(name)).fingerprint);
      await expect(track()).rejects.toThrow(refusal);
      await tree.keyring('blacklist', { keys: [] });
      await expect(track()).rejects.toThrow(refusal);
      remove(tree.folder + BLACKLIST);
      await expect(track()).rejects.toThrow(refusal);
    },
  );

  test('only a 404 means that there is no blacklist', async () => {
    const { server, track } = await servedTree();
    for (const fault of [
      { status: 403 },
      { status: 410 },
      { status: 500 },
      { status: 204 },
      { body: 'xz', dropAfter: 1 },
      { body: '<html>' },
    ]) {
      server.fault = ({ path }) => path === BLACKLIST && fault;
      await expect(track({ timings: HASTY })).rejects.toThrow(failure('network', 'blacklist.tar.xz'));
    }
  });

  test('a blacklist of the wrong type or model, or past its expiry, is refused', async () => {
    const { tree, track } = await servedTree();
    await tree.keyring('blacklist', { keys: [], about: { model: 'flo' } });
    await expect(track()).rejects.toThrow(failure('bad-keyring', 'The blacklist keyring is for flo'));
    await tree.keyring('blacklist', { keys: [], about: { type: 'image-signing' } });
    await expect(track()).rejects.toThrow(failure('bad-keyring', 'The blacklist keyring'));
    await tree.keyring('blacklist', { keys: [], about: { expiry: PAST } });
    await expect(track()).rejects.toThrow(failure('expired-keyring', 'The blacklist keyring'));
  });

  test('follows a rotation that a cache on the way, or its own memory, has not seen', async () => {
    const { tree, server, repository, track } = await servedTree();
    const running = repository();
    await running.catalogue();
    await tree.keyring('image-signing', { keys: ['stranger'] });
    await tree.keyring('blacklist', { keys: ['image-signing'] });
    for (const path of ['/channels.json', tree.indexPath()]) await tree.resign(path, 'stranger');
    const { fingerprint } = await key('stranger');
    expect(summariseChain((await running.track('stable', 'mako')).chain)[2].fingerprints).toEqual([
      fingerprint,
    ]);

    await tree.keyring('image-signing', { keys: ['device-signing'] });
    for (const path of ['/channels.json', tree.indexPath()]) await tree.resign(path, 'device-signing');
    server.fault = ({ path, headers }) =>
      path.startsWith('/gpg/') && 'if-none-match' in headers && { status: 304 };
    expect(summariseChain((await track()).chain)[2].fingerprints).toEqual([
      (await key('device-signing')).fingerprint,
    ]);
  });

  test('looks once more before giving up, and no more than once', async () => {
    const { tree, server, track } = await servedTree();
    await tree.resign('/channels.json', 'stranger');
    await expect(track()).rejects.toThrow(failure('bad-signature', 'channels.json'));
    expect(
      server.requestsFor('/gpg/image-signing.tar.xz').map(({ headers }) => headers['cache-control']),
    ).toEqual([undefined, 'no-cache']);
  });
});
