import { expect, test, vi } from 'vitest';
import { ReleaseSupport } from '../../../core/repository/release-support.ts';
import { DEFAULT_SERVER } from '../../../core/repository/server.ts';
import { writeFiles } from '../../support/files.ts';
import { openStore } from '../../support/store.ts';
import { served } from './served.ts';

const release = (series, supportStatus) => ({
  series,
  supportStatus,
  systemImageChannels: { [`${series}/arm64/android9plus/stable`]: { stability: 'stable' } },
});
const LIST = JSON.stringify([
  release('16.04', 'end-of-life'),
  release('20.04', 'supported'),
  release('24.04-2.x', 'development'),
  release('26.04', 'a later word'),
]);
const ENDED = [{ series: '16.04', channels: ['16.04/arm64/android9plus/stable'] }];

test("UBports' list is asked for on its own host, once for a bench of phones", async () => {
  const document = vi.fn(async () => Buffer.from(LIST));
  const support = new ReleaseSupport({ address: DEFAULT_SERVER, document }, openStore().database);
  expect(await Promise.all([support.ended(), support.ended()])).toEqual([ENDED, ENDED]);
  expect(document.mock.calls).toMatchObject([['https://releases.ubuntu-touch.io/meta-release.json', {}]]);
});

test('a list that is late, refused or broken changes nothing, and one that is gone says nothing', async () => {
  const { folder, server, database, open } = await served();
  const ended = () => new ReleaseSupport(open(), database).ended();
  expect(await ended()).toEqual([]);
  writeFiles(folder, { 'meta-release.json': LIST });
  await expect.poll(ended, { timeout: 30_000 }).toEqual(ENDED);
  for (const fault of [{ silentAfter: 0 }, { status: 403 }, { body: '<html>' }, { body: '{"series":1}' }]) {
    server.fault = () => fault;
    expect(await ended()).toEqual(ENDED);
  }
  server.fault = () => ({ status: 404 });
  await expect.poll(ended, { timeout: 30_000 }).toEqual([]);
});
