import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { unxz } from '../../../core/archive/xz.ts';
import { bootImage } from '../../../core/practice/bootloader.ts';
import { ask, flash, step, TO_BOOTLOADER, unpack, WIPE } from '../../support/recipes.ts';
import { INSTALLED, next, untouched, workbench } from './workbench.ts';

const STOCK = bootImage('dinghy', 'stock');
const REBOOT = step({ 'fastboot:reboot': null });
const WRITE_STOCK = step(flash({ boot: 'stock.img', system: 'stock.img' }));
const ORDER = { os: 'maker os', acceptTerms: true };
const ANDROID = { outcome: 'installed', build: null, confirmed: false, system: 'new', data: 'wiped' };

async function withMakersSystem(stepsOf) {
  const bench = await workbench();
  const systems = [
    { name: 'Ubuntu Touch', steps: bench.usualSteps() },
    { name: 'Maker OS', eula: { title: 'Terms' }, steps: await stepsOf(bench.download) },
    { name: 'Other OS', steps: [step({ 'other:download': null })] },
  ];
  bench.publish([], { operating_systems: systems });
  return { ...bench, phone: bench.station.phones.handset(bench.station.phones.add()) };
}

const usual = (download) => [
  step(download({ 'stock.img': STOCK })),
  TO_BOOTLOADER,
  WRITE_STOCK,
  WIPE,
  REBOOT,
];

test("a phone goes back to its maker's Android once the terms are accepted, and can then get Ubuntu Touch again", async () => {
  const { phone, install, station } = await withMakersSystem(usual);
  station.timings.promptMs = 300;
  expect(await install(phone, { os: 'Maker OS' })).toMatchObject(untouched('usage'));
  expect(await install(phone, { os: 'No OS' })).toMatchObject(untouched('unsupported-recipe'));
  expect(await install(phone, ORDER)).toMatchObject(ANDROID);
  expect([phone.power, phone.os, phone.hasOwnerData]).toEqual(['booted', 'android', false]);
  expect(station.stores.phoneRecords.viewByKey(phone.serial)).toMatchObject({
    system: 'new',
    unfinished: null,
  });
  await phone.restart('bootloader');
  expect(await install(phone)).toMatchObject(INSTALLED);
});

test('the list of recipes says which systems each model offers', async () => {
  const { station } = await withMakersSystem(usual);
  expect((await station.listRecipes())[0].otherSystems).toEqual([
    { name: 'Maker OS', supported: true, reason: null },
    { name: 'Other OS', supported: false, reason: expect.stringContaining('other:download') },
  ]);
});

test('an Android that falls back into the bootloader is no success', async () => {
  const { phone, install } = await withMakersSystem(usual);
  phone.traits.fallsIntoBootloader = true;
  expect(await install(phone, ORDER)).toMatchObject({ error: { code: 'does-not-start' } });
});

test('images come out of a .tar.gz that the recipe unpacks in two steps, and then moves', async () => {
  const { phone, install, station } = await withMakersSystem(async (download) => {
    const tar = await buffer(unxz([await packTarXz({ 'release/stock.img': STOCK })]));
    const move = {
      'core:unpack_move': { group: 'firmware', files: [{ src: 'unpacked/release', dst: 'unpacked' }] },
    };
    const write = flash({ boot: 'unpacked/stock.img', system: 'unpacked/stock.img' });
    return [
      step(download({ 'os.tar.gz': gzipSync(tar) }), unpack('os.tar.gz'), unpack('unpacked/os.tar'), move),
      step(write),
      WIPE,
      REBOOT,
    ];
  });
  station.timings.promptMs = 300;
  expect([await install(phone, ORDER), phone.os]).toMatchObject([ANDROID, 'android']);
});

test.each([
  ['its own', STOCK, STOCK, { outcome: 'installed', system: 'new' }],
  [
    "another model's",
    bootImage('schooner', 'stock'),
    undefined,
    { system: 'unknown', error: { code: 'flash-failed' } },
  ],
  ['a damaged', STOCK, Buffer.from('other'), untouched('checksum-mismatch')],
])(
  'a recovery with no adb is offered %s package, which has only an MD5',
  async (_, served, summed = served, result) => {
    const { phone, start } = await withMakersSystem((download) => {
      const action = download({ 'update.zip': served, 'recovery.img': STOCK });
      action['core:download'].files[0].checksum = {
        algorithm: 'md5',
        sum: createHash('md5').update(summed).digest('hex'),
      };
      const sideload = { 'adb:sideload': { group: 'firmware', file: 'update.zip' } };
      return [
        step(action),
        step(flash({ recovery: 'recovery.img' })),
        WIPE,
        step({ 'fastboot:reboot_recovery': null }, ask('replug')),
        step(sideload),
      ];
    });
    const job = start(phone, ORDER);
    void next(job.progress.asked)
      .then(() => phone.settled())
      .then(() => phone.startSideload());
    expect(await job.ended).toMatchObject(result);
    expect(phone.os).toBe('outcome' in result && result.outcome === 'installed' ? 'android' : 'ubuntu');
  },
);

test('a first install takes the build that the order names', async () => {
  const { publish, add, install } = await workbench();
  publish();
  const phone = add();
  expect(await install(phone, { revision: 9 })).toMatchObject(untouched('unknown-build'));
  expect([await install(phone, { revision: -1 }), phone.build]).toMatchObject([
    { ...INSTALLED, build: 2 },
    2,
  ]);
});
