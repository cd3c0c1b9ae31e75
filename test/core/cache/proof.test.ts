import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { openCache, stocked } from './stocked.ts';

const digest = (name, data) => createHash(name).update(data).digest('hex');
const passes = () => vi.fn(async (chunks) => void (await buffer(chunks)));

/** As a later run would. */
async function check(home, file, key, run) {
  using lease = openCache(home).cache.lease(file);
  await lease.download.check(key, run);
  return await lease.download.digests;
}

test.each(['sha256', 'sha1'])('the same bytes are not checked twice, under a %s checksum', async (kind) => {
  const { home, offer } = await stocked();
  const offered = offer('a');
  const file = { ...offered, checksum: digest(kind, offered.data) };
  const run = passes();
  const digests = { checksum: file.checksum, md5: digest('md5', file.data), sha256: offered.checksum };
  expect(await check(home, file, 'one', run)).toEqual(digests);
  expect(await check(home, file, 'one', run)).toEqual(digests);
  expect(run).toHaveBeenCalledTimes(1);
  await check(home, file, 'another', run);
  expect(run).toHaveBeenCalledTimes(2);
});

test('a check that failed is run again', async () => {
  const { home, offer } = await stocked();
  const file = offer('a');
  const fails = vi.fn(async (chunks) => Promise.reject((await buffer(chunks)).length));
  await check(home, file, 'one', passes());
  for (let run = 0; run < 2; run++) await expect(check(home, file, 'two', fails)).rejects.toBe(file.size);
  expect(fails).toHaveBeenCalledTimes(2);
});

test('a pass does not cover a file that has rotted since', async () => {
  const { cache, home, offer } = await stocked();
  const file = offer('a');
  await check(home, file, 'one', passes());
  writeFiles(cache.folder, { [file.checksum]: file.data.with(7, file.data[7] ^ 1) });
  await expect(check(home, file, 'one', passes())).rejects.toThrow(failure('checksum-mismatch'));
  expect((await check(home, file, 'one', passes())).md5).toBe(digest('md5', file.data));
});
