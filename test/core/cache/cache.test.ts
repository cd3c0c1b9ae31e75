import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { fetchInto, openCache, reaches, readAll, stocked } from './stocked.ts';

const names = (entries) => entries.map(({ name }) => name).join('');

/** A cache that has used these files of 100 bytes, in this order. */
async function used(order) {
  const stock = await stocked();
  const files = Object.fromEntries([...'abcd'].map((name) => [name, stock.offer(name, 100)]));
  for (const name of order) {
    await fetchInto(stock.cache, files[name]);
    // Uses are told apart by the millisecond.
    await setTimeout(3);
  }
  return { ...stock, ...files };
}

test('evicts what was used longest ago, to make room', async () => {
  const { cache, limits, d } = await used('abca');
  expect(names(cache.list())).toBe('acb');
  limits.bytes = 300;
  cache.makeRoom([d]);
  expect(names(cache.list())).toBe('ac');
});

test('never evicts a file that is in use here or by another station, and catches up afterwards', async () => {
  const { cache, home, limits, a, b } = await used('abc');
  const [here, there] = [cache.pin([a]), openCache(home).cache.pin([b])];
  expect(names(cache.prune(0))).toBe('c');
  expect(cache.list()).toMatchObject([{ inUse: true }, { inUse: true }]);
  there[Symbol.dispose]();
  limits.bytes = 100;
  here[Symbol.dispose]();
  expect(names(cache.list())).toBe('b');
});

test('takes a file that is larger than its whole limit', async () => {
  const { cache, limits, d } = await used('a');
  limits.bytes = 10;
  expect(await fetchInto(cache, d)).toBe(d.checksum);
  expect(cache.list()).toEqual([]);
});

test('prunes unfinished files too, and nothing that is not its own', async () => {
  const { cache, b } = await used('a');
  writeFiles(cache.folder, { [`${b.checksum}.part`]: 'half', 'notes.txt': 'mine' });
  expect(cache.prune(0).map(({ complete }) => complete)).toEqual([false, true]);
  expect([cache.list(), existsSync(join(cache.folder, 'notes.txt'))]).toEqual([[], true]);
});

test('verify removes what has rotted, and only that', async () => {
  const { cache, a } = await used('ab');
  writeFiles(cache.folder, { [a.checksum]: Buffer.alloc(100) });
  expect(await Array.fromAsync(cache.verify(never()))).toMatchObject([
    { name: 'b', sound: true },
    { name: 'a', sound: false },
  ]);
  expect(names(cache.list())).toBe('b');
});

test('refuses files that the disk cannot take, counting the downloads under way', async () => {
  const { cache, holdAt, a, b, c } = await used('a');
  expect(cache.checkDisk([b])).toBeGreaterThan(100);
  holdAt(0);
  using _huge = cache.lease({ ...c, size: 2 ** 52 });
  expect(() => cache.checkDisk([b])).toThrow(failure('host-disk-full', cache.folder));
  expect(cache.checkDisk([a])).toBeGreaterThan(0);
});

test('closing ends what is under way, and keeps what has arrived', async () => {
  const { cache, holdAt, a } = await used('');
  holdAt(40);
  using lease = cache.lease(a);
  await reaches(lease, 40);
  const reading = expect(readAll(lease)).rejects.toThrow(failure('cancelled'));
  await cache.close();
  await reading;
  expect(cache.list()).toMatchObject([{ name: 'a', size: 40, complete: false }]);
});
