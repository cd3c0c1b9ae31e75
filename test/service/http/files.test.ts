import { mkdirSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findDropped, listFolder } from '../../../service/http/files.ts';
import { scratch } from '../../support/scratch.ts';

function folderWith(files) {
  const root = scratch();
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
    utimesSync(join(root, name), 1000, 1000);
  }
  return root;
}

describe('listFolder', () => {
  it('opens the nearest folder that exists, with folders first, by number, and nothing hidden', async () => {
    const root = folderWith({ 'b 10.txt': '', 'b 2.txt': '', '.secret': '', 'z/inside': '' });
    symlinkSync(join(root, 'z'), join(root, 'link'));
    const { path, parent, entries } = await listFolder(join(root, 'not', 'there'));
    expect([path, parent]).toEqual([root, dirname(root)]);
    expect(entries.map(({ name, isFolder }) => [name, isFolder])).toEqual([
      ['link', true],
      ['z', true],
      ['b 2.txt', false],
      ['b 10.txt', false],
    ]);
  });
});

describe('findDropped', () => {
  const find = (root, dropped) => findDropped(dropped, new AbortController().signal, [root, root]);
  const image = { name: 'boot.img', size: 3, modified: 1_000_000 };

  it('passes over a file of the same name with another size or time', async () => {
    const root = folderWith({ 'boot.img': 'longer', 'old/boot.img': 'abc', 'out/new/boot.img': 'abc' });
    utimesSync(join(root, 'old/boot.img'), 500, 500);
    expect(await find(root, image)).toEqual([join(root, 'out/new/boot.img')]);
    expect(await find(root, { ...image, size: 4 })).toEqual([]);
  });

  it('gives each of several files that it cannot tell apart', async () => {
    const root = folderWith({ 'a/boot.img': 'abc', 'b/deeper/boot.img': 'xyz' });
    expect(await find(root, image)).toHaveLength(2);
  });

  it('finds a folder', async () => {
    const folder = join(folderWith({ 'work/port/boot.img': '' }), 'work', 'port');
    const dropped = { name: 'port', modified: statSync(folder).mtimeMs };
    expect(await find(dirname(dirname(folder)), dropped)).toEqual([folder]);
  });
});
