import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../support/scratch.ts';
import { servePractice } from '../../support/served.ts';

test('a first install is planned with no change, and needs consent even with no wipe', async () => {
  const { ask, station, serials, handsets } = await servePractice([{ android: 'bootloader' }]);
  const order = { kind: 'install', wipe: false };
  expect((await ask('GET /recipes')).body).toMatchObject([
    { device: 'dinghy', supported: true },
    { device: 'schooner' },
  ]);
  const { body: plan } = await ask('POST /install/plan', { serial: serials[0], order });
  expect(plan).toMatchObject({
    device: 'dinghy',
    target: 3,
    steps: expect.arrayContaining(['write boot.img to boot']),
  });
  expect((await ask('POST /jobs', { serials, order })).status).toBe(400);
  expect(handsets[0].bootloader.writes).toEqual([]);

  await ask('POST /jobs', { serials, order, consent: 'wipe' });
  expect(await station.jobs[0].ended).toMatchObject({ outcome: 'installed', data: 'kept' });
});

test('firmware is fetched and mirrored on request, and only then is a first install offered offline', async () => {
  const { ask } = await servePractice([]);
  async function task(route, sent) {
    const { id } = (await ask(route, sent)).body;
    const now = async () => (await ask('GET /state')).body.tasks.find((task) => task.id === id);
    await expect
      .poll(async () => (await now()).result ?? (await now()).problem, { timeout: 30_000 })
      .toBeTruthy();
    return now();
  }
  const newest = async () => (await ask('GET /cache/builds')).body.find(({ model }) => model === 'dinghy');
  const track = { channel: 'stable', device: 'dinghy' };
  await task('POST /cache/fetch', track);
  expect(await newest()).toMatchObject({ offline: 'any', firstInstall: false });
  await task('POST /cache/fetch', { ...track, install: true });
  expect(await newest()).toMatchObject({ offline: 'any', firstInstall: true });

  const folder = join(scratch(), 'stick');
  const copy = await task('POST /mirror', {
    folder,
    channels: ['stable'],
    devices: ['dinghy'],
    install: true,
  });
  expect(copy.result).toMatch(/firmware for a first install on dinghy.*root key: [\dA-F]{40}/);
  expect(existsSync(join(folder, 'recipes/firmware'))).toBe(true);
});
