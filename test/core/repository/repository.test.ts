import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../core/limits.ts';
import { Repository } from '../../../core/repository/repository.ts';
import { openSource } from '../../../core/repository/server.ts';
import { failure } from '../../support/failure.ts';
import { remove } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { openStore } from '../../support/store.ts';
import { served, servedTree } from './served.ts';

describe.skipIf(lacks('gpg', 'tar', 'xz'))('a repository', () => {
  test('gives a bench of phones one look at the server, and the next run only what changed', async () => {
    const { tree, server, repository, track } = await servedTree();
    const shared = repository();
    await Promise.all([1, 2, 3].map(() => shared.track('stable', 'mako')));
    expect(server.requests.filter(({ attempt }) => attempt > 1)).toEqual([]);

    await tree.publish({ version: 2, bytes: 10 });
    server.sent.clear();
    expect((await track()).index.images).toHaveLength(2);
    expect([...server.sent.keys()].sort()).toEqual([tree.indexPath(), `${tree.indexPath()}.asc`]);
    shared.refresh();
    expect((await shared.track('stable', 'mako')).index.images).toHaveLength(2);
  });

  test('refuses a replayed index, until told that the server was rolled back', async () => {
    const { tree, track } = await servedTree();
    const old = tree.read(tree.indexPath());
    await tree.publish({ version: 2, bytes: 10 });
    await track();
    await tree.write(tree.indexPath(), old);
    await expect(track()).rejects.toThrow(failure('stale-index', /00:01:00.*00:02:00/));
    expect((await track({ allowStaleIndex: true })).index.images).toHaveLength(1);
    expect((await track()).index.images).toHaveLength(1);
  });

  test('refuses an index with no date after one with a date', async () => {
    const { tree, track } = await servedTree();
    await track();
    await tree.editIndex((index) => delete index.global);
    await expect(track()).rejects.toThrow(failure('stale-index', 'has no date'));
  });

  test('does not remember the date of a forged index', async () => {
    const { tree, track } = await servedTree();
    await tree.editIndex(
      (index) => (index.global.generated_at = 'Mon Jan 01 00:00:00 UTC 2091'),
      {},
      'stranger',
    );
    await expect(track()).rejects.toThrow(failure('bad-signature'));
    await tree.editIndex(() => {});
    expect((await track()).index.images).toHaveLength(1);
  });

  test('takes no keyring, channel list or index over plain HTTP, but a payload signature it does', async () => {
    const { tree, image, server, repository, track } = await servedTree();
    const plain = (await served('http', tree.folder)).server;
    const redirect = (target) =>
      (server.fault = ({ path }) =>
        path === target && { status: 302, headers: { location: plain.url + path } });
    for (const path of [
      '/channels.json',
      '/gpg/image-master.tar.xz.asc',
      '/gpg/blacklist.tar.xz',
      tree.indexPath(),
    ]) {
      redirect(path);
      await expect(track(), path).rejects.toThrow(failure('tls', 'redirects to plain HTTP'));
    }
    await tree.editChannels(({ stable }) => (stable.devices.mako.index = plain.url + tree.indexPath()));
    await expect(track()).rejects.toThrow(failure('tls', 'is plain HTTP'));
    expect(plain.requests).toEqual([]);

    const [file] = image.files;
    redirect(file.signature);
    expect(await repository().signatureOf(file)).toEqual(tree.read(file.signature));
  });

  test('refuses a keyring or a signature past its limit', async () => {
    const { server, track } = await servedTree();
    for (const [at, limit] of [
      ['/gpg/image-signing.tar.xz', LIMITS.keyringBytes],
      ['/channels.json.asc', LIMITS.signatureBytes],
    ]) {
      server.fault = ({ path }) => path === at && { body: Buffer.alloc(limit + 1, 'x') };
      await expect(track()).rejects.toThrow(failure('too-large', at));
    }
  });

  test('reads a folder, and names a payload that a partial mirror lacks', async () => {
    const { tree, image } = await servedTree();
    const { database } = openStore();
    const source = await openSource({ address: tree.folder }, database);
    const repository = new Repository(source, database, { archiveMaster: tree.archiveMaster });
    expect((await repository.track('stable', 'mako')).index.images[0].files).toEqual(image.files);
    const [absent, unsigned] = image.files;
    for (const path of [absent.path, unsigned.signature]) remove(tree.folder + path);
    for (const file of image.files)
      await expect(repository.signatureOf(file)).rejects.toMatchObject({
        code: 'network',
        missing: file.path,
      });
  });
});
