import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { publishBuild } from '../../../core/publish/publish.ts';
import { repair } from '../../../core/publish/transaction.ts';
import { snapshot, TRACK, porter } from '../../support/porter.ts';

/** A real writer, which is killed once it has moved a given number of files into place. */
const DYING_WRITER = `
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
const [module, tree, build, moves] = JSON.parse(process.argv[1]);
const { renameSync } = fs;
let left = moves;
fs.renameSync = (from, to) => (from.endsWith('.tmp') || left-- > 0 ? renameSync(from, to) : process.kill(process.pid, 'SIGKILL'));
syncBuiltinESMExports();
await (await import(module)).publishBuild(tree, build);`;

async function dieAfter(moves, tree, build) {
  const module = new URL('../../../core/publish/publish.ts', import.meta.url).href;
  const input = JSON.stringify([module, tree, build, moves]);
  const writer = spawn(process.execPath, ['--input-type=module', '-e', DYING_WRITER, input], {
    stdio: 'inherit',
  });
  expect((await once(writer, 'exit'))[1]).toBe('SIGKILL');
}

/** The newest build that a client is offered, once it is seen to have all its files; or why it refuses. */
async function look(station) {
  station.refresh();
  try {
    const { images } = (await station.track('stable', 'mako')).index;
    for (const file of images.flatMap(({ files }) => files)) await station.signatureOf(file);
    return images.at(-1).version;
  } catch (error) {
    return error.code;
  }
}

test('after a crash a client gets the old build, the new one or a refusal, and the tree mends', async () => {
  const shop = porter();
  await shop.publish();
  const sound = join(shop.folder, 'sound');
  cpSync(shop.tree.folder, sound, { recursive: true });
  const build = { ...TRACK, tarballs: [await shop.tarball({ 'system/new': 'new' })] };

  const seen = [];
  // Three payloads and their signatures move first, then the index, then its signature.
  for (const moves of [3, 6, 7, 8]) {
    rmSync(shop.tree.folder, { recursive: true });
    cpSync(sound, shop.tree.folder, { recursive: true });
    await dieAfter(moves, shop.tree, build);
    seen.push(await look(await shop.client()));
    expect((await inspect(shop.tree.folder)).problems[0]).toMatchObject({ code: 'interrupted' });
    expect(await repair(shop.tree.folder, never())).toBe(true);
    expect(await look(await shop.client())).toBe(2);
    expect((await inspect(shop.tree.folder)).problems).toEqual([]);
  }
  expect(seen).toEqual([1, 1, 'bad-signature', 2]);
});

test('the next publish finishes a first one that crashed', async () => {
  const shop = porter();
  await dieAfter(2, shop.tree, { ...TRACK, tarballs: [await shop.tarball({ 'system/a': 'a' })] });
  await shop.publish();
  expect(await shop.images()).toEqual(['full 1', 'full 2', 'delta 1>2']);
});

test('writers take turns, and a reader meanwhile sees only whole builds', async () => {
  const shop = porter();
  await shop.publish();
  const station = await shop.client();
  let writing = true;
  const writers = Promise.all([1, 2, 3].map(() => shop.publish())).finally(() => (writing = false));
  const seen = [];
  while (writing) seen.push(await look(station));

  expect((await writers).map(({ version }) => version).sort()).toEqual([2, 3, 4]);
  expect(seen.filter((build) => typeof build !== 'number')).toEqual([]);
  expect([seen[0], await look(station)]).toEqual([1, 4]);
});

test('a cancelled publish leaves the tree as it was', async () => {
  const shop = porter();
  await shop.publish();
  const before = snapshot(shop.tree.folder);
  const stop = new AbortController();
  const build = { ...TRACK, tarballs: [await shop.tarball({ 'system/new': 'new' })] };
  const publishing = publishBuild(shop.tree, build, stop.signal);
  while (!existsSync(shop.file('.staging'))) await new Promise(setImmediate);
  stop.abort();

  await expect(publishing).rejects.toMatchObject({ name: 'AbortError' });
  expect(snapshot(shop.tree.folder)).toEqual(before);
  expect(existsSync(shop.file('.staging'))).toBe(false);
});
