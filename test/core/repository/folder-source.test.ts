import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { FolderSource } from '../../../core/repository/folder-source.ts';
import { openSource } from '../../../core/repository/server.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { scratch } from '../../support/scratch.ts';
import { openStore } from '../../support/store.ts';

function tree() {
  const folder = scratch();
  writeFiles(folder, { secret: 'secret', 'tree/pool/a': '0123456789', 'tree/elsewhere/cdn.invalid/b': 'b' });
  return new FolderSource(join(folder, 'tree'), openStore().database);
}

const limit = { limit: 100 };

test('tells a file that is absent from one that cannot be read', async () => {
  const source = tree();
  for (const path of ['/none', '/pool/a/below']) expect(await source.document(path, limit)).toBeUndefined();
  await expect(source.document('/pool', limit)).rejects.toThrow(failure('network', 'cannot be read'));
});

test('has a place for a whole URL, and opens by a file: address', async () => {
  const source = await openSource({ address: pathToFileURL(tree().address).href }, openStore().database);
  expect(String(await source.document('https://cdn.invalid/b', limit))).toBe('b');
});

test.each(['../secret', '/pool/../../secret', '..\\secret', '.\t./secret', 'file:///secret'])(
  'refuses the path %j',
  async (path) => {
    await expect(tree().document(path, limit)).rejects.toThrow(failure('bad-index'));
  },
);

test('gives a payload from an offset, and none that is longer than the index says', async () => {
  const read = (path, size) => buffer(tree().payload({ path, size }, 4, never()));
  expect(String(await read('/pool/a', 10))).toBe('456789');
  await expect(read('/pool/a', 9)).rejects.toThrow(failure('too-large'));
  await expect(read('/pool/none', 9)).rejects.toMatchObject({ missing: '/pool/none' });
});
