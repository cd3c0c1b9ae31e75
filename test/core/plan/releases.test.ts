import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Stores } from '../../../core/home/stores.ts';
import { channelMeant, compareReleases, nextRelease, tagOf } from '../../../core/plan/releases.ts';
import { PracticePhones } from '../../../core/practice/phones.ts';
import { CHANNEL_INI } from '../../../core/practice/storage.ts';
import { Station } from '../../../core/station/station.ts';
import { remove, temporaryFolder } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { QUICK } from '../../support/quick-station.ts';
import { formats } from '../../support/story.ts';
import { Tree } from '../../support/tree/tree.ts';

const XENIAL = '16.04/arm64/android9/stable';
const FOCAL = '20.04/arm64/android9plus/stable';
const FOCAL_RC = '20.04/arm64/android9plus/rc';
const NOBLE = '24.04-1.x/arm64/android9plus/stable';
const NOBLE_DAILY = '24.04-1.x/arm64/android9plus/daily';

const channelsOf = (...names) =>
  new Map(names.map((name) => [name, { name, devices: new Map([['mako', {}]]) }]));
const CHANNELS = channelsOf(XENIAL, FOCAL, FOCAL_RC, NOBLE, NOBLE_DAILY);

test.each([
  ['rc', FOCAL, FOCAL_RC],
  ['rc', NOBLE, 'rc'],
  ['devel', NOBLE, NOBLE_DAILY],
  ['stable', undefined, 'stable'],
  [NOBLE, FOCAL, NOBLE],
])('%s on a phone of %s means %s', (typed, own, meant) => {
  expect(channelMeant(CHANNELS, typed, 'mako', own)).toBe(meant);
});

test('a channel with exactly the typed name wins over a track', () => {
  expect(channelMeant(channelsOf('rc', FOCAL_RC), 'rc', 'mako', FOCAL)).toBe('rc');
});

test.each([
  [XENIAL, 'mako', FOCAL],
  [FOCAL, 'mako', NOBLE],
  [FOCAL, 'sargo', undefined],
  [FOCAL_RC, 'mako', undefined],
  [NOBLE, 'mako', undefined],
])('after %s for %s comes %s', (channel, device, next) => {
  expect(nextRelease(CHANNELS, channel, device)).toBe(next);
});

test('releases are compared by number, and builds are named by their tag', () => {
  expect(compareReleases('24.04-10.x/stable', '24.04-2.x/stable')).toBeGreaterThan(0);
  expect(['ubports=1,tag=OTA-12,version=3', 'mytag=x', undefined].map(tagOf)).toEqual([
    'OTA-12',
    undefined,
    undefined,
  ]);
});

describe.skipIf(lacks('gpg', 'tar', 'xz'))('on a server with several releases', () => {
  let folder, station;
  beforeAll(async () => {
    folder = temporaryFolder('slipway-releases-');
    const tree = await Tree.create(join(folder, 'tree'));
    await tree.publish({ channel: FOCAL, version: 1, full: false });
    await tree.publish({
      channel: FOCAL,
      version: 2,
      deltasFrom: [1],
      fields: { version_detail: 'tag=OTA-7' },
    });
    await tree.publish({ channel: NOBLE, version: 1 });
    await tree.publish({ channel: FOCAL_RC, version: 1 });
    await tree.publish({ channel: FOCAL_RC, version: 2, full: false, deltasFrom: [1] });
    await tree.editChannels((channels) => {
      channels[XENIAL] = { devices: { mako: { ...channels[FOCAL].devices.mako, redirect: FOCAL } } };
    });
    station = new Station({
      stores: new Stores(join(folder, 'home')),
      phones: new PracticePhones(tree.read('/gpg/archive-master.tar.xz'), {
        msPerKiB: 0,
        bootMs: 10,
        commandMs: 0,
      }),
      server: { address: tree.folder, archiveMaster: tree.archiveMaster },
      timings: QUICK,
    });
  });
  afterAll(() => station[Symbol.asyncDispose]().then(() => remove(folder)));

  async function update(channel, build, order = {}) {
    const phone = station.phones.handset(station.phones.add({ model: 'mako' }));
    const ini = `[service]\nchannel: ${channel}\ndevice: mako\nbuild_number: ${build}\n`;
    phone.storage.system.set(CHANNEL_INI, Buffer.from(ini));
    return { phone, record: await station.start(phone.serial, { kind: 'update', ...order }).ended };
  }

  test('a channel that redirects starts from a full image, and says where it leads', async () => {
    const { phone, record } = await update(XENIAL, 1);
    expect(record).toMatchObject({ confirmed: true, targetName: 'OTA-7' });
    expect(record.warnings.join()).toContain(`leads to ${FOCAL}`);
    expect([phone.channel, formats(phone)]).toEqual([FOCAL, [true]]);
  });

  test('a current phone is told of the next release, and an upgrade keeps its data', async () => {
    expect((await update(FOCAL, 2)).record).toMatchObject({
      outcome: 'up-to-date',
      note: expect.stringContaining('--upgrade'),
    });
    const { phone, record } = await update(FOCAL, 2, { upgrade: true });
    expect([record.confirmed, phone.channel, phone.hasOwnerData]).toEqual([true, NOBLE, true]);
  });

  test('a full image and a delta in one run warn that deleted files stay', async () => {
    const { record } = await update(FOCAL, 2, { channel: FOCAL_RC });
    expect(record).toMatchObject({ build: 2, warnings: [expect.stringContaining('deleted stay')] });
  });

  test('going to an older release with the data warns', async () => {
    expect((await update(NOBLE, 1, { channel: FOCAL })).record.warnings.join()).toContain('may not start');
  });
});
