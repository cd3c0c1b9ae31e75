import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inspect } from '../../../core/inspect/inspect.ts';
import { bootImage } from '../../../core/practice/bootloader.ts';
import { writeFiles } from '../../support/files.ts';
import { untouched, wasLeftAlone, workbench } from './workbench.ts';

const BOOT = bootImage('dinghy', 'boot');
const DTBO = Buffer.from('d7b7ab1e00000010'.padEnd(32, '0'), 'hex');
const CUT_SHORT = Buffer.from(BOOT);
CUT_SHORT.writeUInt32LE(1 << 20, 8);
CUT_SHORT.writeUInt32LE(3, 40);

async function withImages(files, traits = {}, timings = {}) {
  const { station, folder } = await workbench(timings);
  const images = join(folder, 'images');
  writeFiles(images, files);
  const phone = station.phones.handset(station.phones.add({}, traits));
  return {
    station,
    phone,
    images,
    flash: () => station.start(phone.serial, { kind: 'flash', images: [images] }).ended,
  };
}

test("a folder's images are written, the data stays, the build is read back, and the next update needs no full image", async () => {
  const { phone, flash, station, images } = await withImages(
    { 'boot.img': BOOT, 'dtbo.img': DTBO, 'rootfs.img': 'not for fastboot' },
    { slots: true },
  );
  expect(await flash()).toMatchObject({
    outcome: 'flashed',
    build: 1,
    confirmed: true,
    system: 'new',
    data: 'kept',
  });
  expect([Object.fromEntries(phone.bootloader.images), phone.power, phone.hasOwnerData]).toEqual([
    { boot_a: BOOT, dtbo_a: DTBO },
    'booted',
    true,
  ]);
  const { plan } = await station.preview(phone.serial, { kind: 'update' });
  expect(plan.images[0].type).toBe('delta');
  expect(await inspect(images)).toMatchObject({
    kind: 'images',
    images: [
      { partition: 'boot', format: 'boot' },
      { partition: 'dtbo', size: 16 },
    ],
    problems: [],
  });
});

test('a logical partition is written in fastbootd', async () => {
  const partitions = ['boot', 'recovery', 'super', 'userdata'];
  const { phone, flash } = await withImages(
    { 'boot.img': BOOT, 'vendor.img': Buffer.alloc(4096) },
    { slots: true, fastbootd: true, partitions },
  );
  expect(await flash()).toMatchObject({ outcome: 'flashed', confirmed: true });
  expect([phone.bootloader.writes, phone.reboots]).toEqual([
    ['flash:boot_a', 'flash:vendor_a'],
    ['bootloader', 'fastbootd', 'booted'],
  ]);
});

test.each([
  ['a web page', { 'boot.img': '<html>404</html>' }, {}, /a web page/],
  ['a dtbo under the name of a kernel', { 'boot.img': DTBO }, {}, /a dtbo image/],
  ['a kernel under the name of a dtbo', { 'boot.img': BOOT, 'dtbo.img': BOOT }, {}, /a boot image/],
  ['an image that is cut short', { 'boot.img': CUT_SHORT }, {}, /shorter than/],
  ['two images for one partition', { 'boot.img': BOOT, 'halium-boot.img': BOOT }, {}, /Both/],
  ['an image of the data', { 'userdata.img': Buffer.alloc(4096) }, {}, /owner's data/],
  ['a folder with no image', { 'notes.txt': 'none' }, {}, /no image/],
  ['an image that is too large', { 'boot.img': BOOT }, { partitionBytes: 1024 }, /too large/],
  [
    'a partition that the phone lacks',
    { 'boot.img': BOOT, 'init_boot.img': BOOT },
    {},
    /no partition init_boot/,
  ],
])('%s is refused, and the phone ends in its system', async (_, files, traits, why) => {
  const { phone, flash } = await withImages(files, traits);
  const record = await flash();
  await phone.settled();
  expect([record, record.error.message, wasLeftAlone(phone), phone.power]).toMatchObject([
    untouched('bad-image'),
    expect.stringMatching(why),
    true,
    'booted',
  ]);
});

test.each([
  [{ unlocked: false }, 'locked-bootloader'],
  [{ fallsIntoBootloader: true }, 'does-not-start'],
  [{ alwaysStartsRecovery: true }, 'does-not-start'],
])('a phone with %j fails as %s, and keeps its data', async (fault, code) => {
  const { phone, flash } = await withImages({ 'boot.img': BOOT });
  Object.assign(phone.traits, fault);
  expect([await flash(), phone.hasOwnerData]).toMatchObject([{ data: 'kept', error: { code } }, true]);
});

test('a phone that comes from its bootloader and starts with no adb is flashed, but not confirmed', async () => {
  const { phone, flash } = await withImages({ 'boot.img': BOOT }, { authorised: false }, { unseenMs: 300 });
  await phone.restart('bootloader');
  expect(await flash()).toMatchObject({ outcome: 'flashed', confirmed: false, build: null });
});
