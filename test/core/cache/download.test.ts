import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { failure } from '../../support/failure.ts';
import { remove, writeFiles } from '../../support/files.ts';
import { otherProcess } from '../../support/other-process.ts';
import { fetchInto, openCache, reaches, readAll, SIZE, stocked } from './stocked.ts';

const HALF = SIZE / 2;
const digest = (name, data) => createHash(name).update(data).digest('hex');
const ranges = (server) => server.requests.map(({ headers }) => headers.range);

test('one download feeds many readers, and later ones need no server', async () => {
  const { cache, server, offer } = await stocked();
  const file = offer('a');
  const readers = Array.from({ length: 12 }, () => fetchInto(cache, file));
  expect(new Set([...(await Promise.all(readers)), await fetchInto(cache, file)])).toEqual(
    new Set([file.checksum]),
  );
  expect(server.requests).toHaveLength(1);
  expect(readdirSync(cache.folder)).toEqual([file.checksum]);
});

test.each([SIZE, 0])("gives a phone's digests beside an old index's SHA-1, for %d bytes", async (size) => {
  const { cache, offer } = await stocked();
  const file = offer('a', size);
  const checksum = digest('sha1', file.data);
  using lease = cache.lease({ ...file, checksum });
  expect(await lease.download.digests).toEqual({
    checksum,
    md5: digest('md5', file.data),
    sha256: file.checksum,
  });
});

test('a reader follows the growing file, and neither its stopping nor its leaving holds up the rest', async () => {
  const { cache, offer, holdAt } = await stocked();
  const [file, release] = [offer('a'), holdAt(HALF)];
  const [early, other] = [cache.lease(file), cache.lease(file)];
  const { value } = await early.download.read(never()).next();
  expect(value.equals(file.data.subarray(0, value.length))).toBe(true);
  await reaches(early, HALF);
  expect(cache.downloads()).toMatchObject([{ name: 'a', done: HALF, total: SIZE, paused: false }]);

  await expect(readAll(early, AbortSignal.abort('stop'))).rejects.toBe('stop');
  early[Symbol.dispose]();
  release();
  expect(await readAll(other)).toBe(file.checksum);
  expect(cache.downloads()).toEqual([]);
});

test('a cancelled download fails its readers, and the next one resumes', async () => {
  const { cache, server, offer, holdAt } = await stocked();
  const file = offer('a');
  holdAt(HALF);
  using lease = cache.lease(file);
  await reaches(lease, HALF);
  const reading = readAll(lease);
  cache.download(file.checksum).cancel();
  await expect(reading).rejects.toThrow(failure('cancelled'));
  expect(cache.missingBytes([file, file])).toBe(HALF);
  expect(await fetchInto(cache, file)).toBe(file.checksum);
  expect(ranges(server)).toEqual([undefined, `bytes=${HALF}-`]);
});

test.each([
  ['with a flipped byte', '', (data) => data.with(HALF, data[HALF] ^ 1)],
  ['cut short', '', (data) => data.subarray(0, HALF)],
  ['grown', '', (data) => Buffer.concat([data, data])],
  ['half there and rotten', '.part', () => Buffer.alloc(HALF)],
  ['unfinished and too long', '.part', (data) => Buffer.concat([data, data])],
])('a cached file that is %s fails its readers, and is fetched again', async (_, suffix, rot) => {
  const { cache, offer } = await stocked();
  const file = offer('a');
  writeFiles(cache.folder, { [file.checksum + suffix]: rot(file.data) });
  using lease = cache.lease(file);
  await expect(readAll(lease)).rejects.toThrow(failure('checksum-mismatch'));
  expect(lease.download.fromScratch).toBe(false);
  expect(await fetchInto(cache, file)).toBe(file.checksum);
});

test.each([SIZE, HALF])("a wrong file of %d bytes is the server's fault, and is not kept", async (size) => {
  const { cache, server, offer } = await stocked();
  server.fault = () => ({ body: Buffer.alloc(size) });
  using lease = cache.lease(offer('a'));
  await expect(readAll(lease)).rejects.toThrow(failure('checksum-mismatch'));
  expect([lease.download.fromScratch, cache.list()]).toEqual([true, []]);
});

test('a check runs once for all who ask', async () => {
  const { cache, offer } = await stocked();
  using lease = cache.lease(offer('a'));
  const check = vi.fn((chunks) => Array.fromAsync(chunks));
  await Promise.all(['one', 'one', 'two'].map((key) => lease.download.check(key, check)));
  await lease.download.check('one', check);
  expect(check).toHaveBeenCalledTimes(2);
});

test('it pauses only when every holder does, stays paused, and resumes where it was', async () => {
  const { cache, server, offer, holdAt } = await stocked();
  const file = offer('a');
  holdAt(HALF);
  const [one, two] = [cache.lease(file), cache.lease(file)];
  await reaches(one, HALF);
  one.setPaused(true);
  expect(one.download.view.paused).toBe(false);
  two.setPaused(true);
  await setTimeout(100);
  for (const paused of [false, true]) two.setPaused(paused);
  await setTimeout(200);
  expect(one.download.view).toMatchObject({ paused: true, done: HALF });

  one.setPaused(false);
  expect(await readAll(two)).toBe(file.checksum);
  expect(ranges(server)).toEqual([undefined, `bytes=${HALF}-`]);
  expect(one.download.fromScratch).toBe(true);
});

async function pausedHalfway() {
  const stock = await stocked();
  const file = stock.offer('a');
  stock.holdAt(HALF);
  const lease = stock.cache.lease(file);
  await reaches(lease, HALF);
  lease.download.setPaused(true);
  return { ...stock, file, lease };
}

test('a paused station does not hold up another, and takes up what that one fetched', async () => {
  const { home, server, file, lease } = await pausedHalfway();
  expect(await fetchInto(openCache(home).cache, file)).toBe(file.checksum);
  lease.download.setPaused(false);
  expect(await readAll(lease)).toBe(file.checksum);
  expect(ranges(server)).toEqual([undefined, `bytes=${HALF}-`]);
});

test('bytes that were thrown away during a pause are not vouched for', async () => {
  const { cache, home, file, lease } = await pausedHalfway();
  remove(`${lease.download.path}.part`);
  await fetchInto(openCache(home).cache, file);
  lease.download.setPaused(false);
  await expect(readAll(lease)).rejects.toThrow(failure('checksum-mismatch'));
  expect(lease.download.fromScratch).toBe(false);
  expect(statSync(join(cache.folder, file.checksum)).size).toBe(SIZE);
});

test('a limit on the rate holds a download back until it is lifted', async () => {
  const { cache, limits, offer } = await stocked();
  const file = offer('a', 4 * SIZE);
  limits.bytesPerSecond = 1;
  using lease = cache.lease(file);
  await reaches(lease, 1);
  const { done } = lease.download.view;
  await setTimeout(200);
  expect(lease.download.view.done).toBe(done);
  limits.bytesPerSecond = 0;
  expect(await readAll(lease)).toBe(file.checksum);
});

test.each(['finishes', 'is killed'])(
  'waits for the download of another process, which %s',
  async (ending) => {
    const { cache, home, server, offer } = await stocked();
    const file = offer('a');
    const source = `
    import { Cache } from 'core/cache/cache.ts';
    import { Database } from 'core/store/database.ts';
    import { Locks } from 'core/store/locks.ts';
    const [home, checksum] = process.argv.slice(1);
    const database = new Database(home);
    const cache = new Cache(home + '/cache', database, new Locks(database, home), { bytes: () => 0, bytesPerSecond: () => 0 });
    const file = { name: 'a', checksum, size: ${SIZE}, open: () => process.stdin };
    cache.pin([file]);
    const { download } = cache.lease(file);
    download.changed.on(() => download.view.done === ${HALF} && console.log('halfway'));`;
    const other = otherProcess(source, [home, file.checksum]);
    other.child.stdin.write(file.data.subarray(0, HALF));
    expect(await other.nextLine()).toBe('halfway');
    expect(cache.prune(0)).toEqual([]);

    using lease = cache.lease(file);
    await reaches(lease, HALF);
    if (ending === 'finishes') other.child.stdin.end(file.data.subarray(HALF));
    else await other.kill();
    expect(await readAll(lease)).toBe(file.checksum);
    expect(ranges(server)).toEqual(ending === 'finishes' ? [] : [`bytes=${HALF}-`]);
  },
);
