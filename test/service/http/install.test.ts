import { expect, test } from 'vitest';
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
