// The built command, the real adb server and the packaged fastboot, with simulated bootloaders under its own USB code.
import { copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MiB } from '../../core/limits.ts';
import { bootImage } from '../../core/practice/bootloader.ts';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { remove, writeFiles } from '../support/files.ts';
import { FastbootUsb, PACKAGED_FASTBOOT } from '../support/phone/fastboot-usb.ts';
import { lacks } from '../support/programs.ts';
import {
  FLASH_BOTH,
  flash,
  imagesOf,
  recipeOf,
  serveFirmware,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  TO_RECOVERY,
  WIPE,
  writeRecipes,
} from '../support/recipes.ts';
import { noise } from '../support/tree/tarball.ts';
import { DEVICE } from '../support/tree/tree.ts';
import { startUsbHub } from '../support/usb-hub.ts';

const IMAGES = imagesOf(DEVICE);
const INSTALL = ['install', '--all', '-c', 'stable', '--yes'];
const INSTALLED = { outcome: 'installed', build: 1, system: 'new', data: 'wiped' };
const EXT4_MAGIC = { at: 1080, value: 0xef53 };

async function installBench(steps: object[] = [TO_BOOTLOADER, FLASH_BOTH, WIPE], files = {}, real?: string) {
  const bench = await startBench();
  const fastboot = new FastbootUsb(real);
  onTestFinished(async () => {
    await bench.close();
    fastboot[Symbol.dispose]();
  });
  await bench.tree.publish({ version: 1 });
  const download = serveFirmware(bench.tree.folder, bench.server.url, { ...IMAGES, ...files });
  writeRecipes(
    join(bench.tree.folder, 'v2'),
    recipeOf(DEVICE, [step(download), ...steps, TO_RECOVERY, ...SYSTEM_IMAGE]),
  );
  Object.assign(bench.env, { SLIPWAY_FASTBOOT: fastboot.program, SLIPWAY_RECIPES: `${bench.server.url}/v2` });
  const add = (traits = {}) =>
    bench.addPhone({ android: true, stockRecovery: true, mode: 'bootloader', fastboot, ...traits });
  return { ...bench, add, fastboot };
}

describe.skipIf(lacks(...BENCH_PROGRAMS, 'cc') || !PACKAGED_FASTBOOT)('slipway install', () => {
  test('plans, then flashes in pieces and formats, on phones that share a serial', async () => {
    const vendor = noise(3 * MiB);
    const steps = [
      TO_BOOTLOADER,
      FLASH_BOTH,
      step(flash({ vendor: 'vendor.img' })),
      WIPE,
      step({ 'fastboot:format': { partition: 'cache' } }),
    ];
    const bench = await installBench(steps, { 'vendor.img': vendor });
    using hub = await startUsbHub(bench.adb);
    const traits = { serial: '0123456789ABCDEF', downloadBytes: MiB };
    const phones = [
      await bench.add({ ...traits, port: '1-1' }),
      await bench.add({ ...traits, port: '1-2', mode: 'booted' }),
    ];
    const ubuntu = await bench.addPhone({ port: '1-3' });

    const { stdout } = await bench.text(['plan', '-s', '0123456789ABCDEF@1-1'], hub.env);
    expect(stdout).toMatch(
      /Test mako[^]*It needs <b>Android 11[^]*vendor\.img: https[^]*write vendor\.img to vendor[^]*format userdata/,
    );
    expect([phones[0].bootloader.writes, bench.server.sentUnder('/firmware')]).toEqual([[], 0]);

    const { status, results, records } = await bench.slipway(INSTALL, hub.env);
    expect([status, results]).toMatchObject([0, [INSTALLED, INSTALLED]]);
    expect(records).toContainEqual(expect.objectContaining({ type: 'skipped', serial: ubuntu.serial }));
    for (const { bootloader } of phones) {
      expect(bootloader.images.get('vendor').equals(vendor)).toBe(true);
      expect(bootloader.writes.filter((write) => write === 'flash:vendor').length).toBeGreaterThan(2);
      for (const name of ['userdata', 'cache'])
        expect(bootloader.images.get(name).readUInt16LE(EXT4_MAGIC.at)).toBe(EXT4_MAGIC.value);
    }
  });

  test('outlasts a phone that is busy, a link that breaks inside a large image, and a lost answer to boot', async () => {
    const vendor = noise(3 * MiB);
    const boot = step({ 'fastboot:boot': { group: 'firmware', file: 'recovery.img' } });
    const bench = await installBench([FLASH_BOTH, step(flash({ vendor: 'vendor.img' })), boot], {
      'vendor.img': vendor,
    });
    const phone = await bench.add({ downloadBytes: MiB });
    const cable = Object.assign(bench.fastboot.cableOf(phone), {
      breaksInDownloadOf: MiB / 2,
      losesAnswerTo: 'boot',
    });
    phone.bootloader.onWrite = (command) => command === 'flash:boot' && (cable.busyFor = 100);
    expect((await bench.slipway(INSTALL)).results).toMatchObject([INSTALLED]);
    expect(phone.bootloader.images.get('vendor').equals(vendor)).toBe(true);
    expect(phone.bootloader.writes.filter((write) => write !== 'flash:vendor')).toEqual([
      'flash:boot',
      'flash:recovery',
      'boot',
    ]);
    expect([cable.busyFor < 0, cable.breaksInDownloadOf, cable.losesAnswerTo]).toEqual([
      true,
      Infinity,
      undefined,
    ]);
  });

  test('doctor lists phones in the order of their ports, and names one in its bootloader', async () => {
    const bench = await installBench();
    using hub = await startUsbHub(bench.adb);
    const last = await bench.addPhone({ port: '1-10' });
    const waiting = await bench.add({ port: '1-2' });
    const first = await bench.addPhone({ port: '1-1' });
    const { stdout } = await bench.text(['doctor'], hub.env);
    expect(stdout).toMatch(
      new RegExp(`${first.serial}\\n[^]*${waiting.serial}\\n.*in its bootloader[^]*${last.serial}\\n`),
    );
  });

  test('an update of all phones says where the only one is in its bootloader', async () => {
    const bench = await installBench();
    await bench.add();
    const { records } = await bench.slipway(['update', '--all']);
    expect(records).toMatchObject([
      { message: expect.stringContaining('bootloader'), remedy: expect.stringContaining('wipe=false') },
    ]);
  });

  test('changes the slot and logical partitions, and formats f2fs', async () => {
    const bench = await installBench([
      step({ 'fastboot:set_active': { slot: 'b' } }),
      FLASH_BOTH,
      step({ 'fastboot:format': { partition: 'userdata', type: 'f2fs' } }),
      step({ 'fastboot:reboot_fastboot': null }),
      step({ 'fastboot:delete_logical_partition': { partition: 'product_a' } }),
      step({ 'fastboot:resize_logical_partition': { partition: 'system_a', size: 5 * 1024 * MiB } }),
    ]);
    const { bootloader } = await bench.add({ slots: true, fastbootd: true, partitionBytes: 128 * MiB });
    expect((await bench.slipway(INSTALL)).results).toMatchObject([INSTALLED]);
    expect(bootloader.images.get('boot_b')).toEqual(IMAGES['boot.img']);
    expect(bootloader.images.get('userdata').readUInt32LE(1024)).toBe(0xf2f52010);
    expect(Object.fromEntries(bootloader.logical)).toEqual({
      system_a: 5 * 1024 * MiB,
      vendor_a: 1024 * MiB,
    });
  });

  test('runs a program in recovery with its words as they are, and asks recovery what it is', async () => {
    const bench = await installBench();
    const download = serveFirmware(bench.tree.folder, bench.server.url, IMAGES);
    const boot = step({ 'fastboot:boot': { group: 'firmware', file: 'recovery.img' } });
    const shell = step({ 'adb:shell': ['mkdir', '/cache/a b'] });
    const image = step({ 'systemimage:install': { verify_recovery: true } });
    writeRecipes(
      join(bench.tree.folder, 'v2'),
      recipeOf(DEVICE, [step(download), FLASH_BOTH, boot, shell, image]),
    );
    const phone = await bench.add();
    expect((await bench.slipway(INSTALL)).results).toMatchObject([INSTALLED]);
    expect(readdirSync(phone.disk.cache)).toContain('a b');
  });

  test('a fastboot that cannot format, or none, is found before the phone is restarted', async () => {
    const bench = await installBench();
    const bare = join(bench.folder, 'bare', 'fastboot');
    mkdirSync(dirname(bare));
    copyFileSync(PACKAGED_FASTBOOT, bare);
    writeFiles(dirname(bare), { lib64: { symlink: join(dirname(PACKAGED_FASTBOOT), 'lib64') } });
    using withoutMke2fs = new FastbootUsb(bare);
    const phone = await bench.add({ mode: 'booted' });
    for (const [SLIPWAY_FASTBOOT, why] of [
      [withoutMke2fs.program, 'as ext4'],
      [`${bare}-missing`, 'does not start'],
    ]) {
      const error = { code: 'fastboot-missing', message: expect.stringContaining(why) };
      expect((await bench.slipway(INSTALL, { SLIPWAY_FASTBOOT })).results).toMatchObject([
        { system: 'old', error },
      ]);
    }
    expect(phone.reboots).toEqual([]);
  });

  test('Ctrl-C lets the write end, and a pulled cable is waited for', async () => {
    const bench = await installBench();
    const phone = await bench.add();
    const first = bench.start(INSTALL);
    phone.bootloader.onWrite = () => (
      first.child.kill('SIGINT'),
      first.until(({ type }) => type === 'stopping')
    );
    expect(await first.done).toMatchObject({
      status: 130,
      results: [{ system: 'unknown', error: { code: 'cancelled' } }],
    });
    expect([...phone.bootloader.images.keys()]).toEqual(['boot']);

    phone.bootloader.onWrite = () => ((phone.bootloader.onWrite = undefined), phone.unplug());
    const second = bench.start(INSTALL);
    await second.until(({ type }) => type === 'attention');
    await phone.plug();
    expect((await second.done).results).toMatchObject([INSTALLED]);
  });

  test('a mirror takes the recipe and firmware along, and so does the cache', async () => {
    const bench = await installBench();
    const mirror = join(bench.folder, 'stick');
    const track = ['--install', '-c', 'stable', '-d', DEVICE];
    const elsewhere = { SLIPWAY_HOME: join(bench.folder, 'other home') };
    expect((await bench.slipway(['mirror', mirror, ...track])).status).toBe(0);
    expect((await bench.slipway(['fetch', ...track])).status).toBe(0);
    const asked = bench.server.requests.length;

    await bench.add();
    const fromMirror = { ...elsewhere, SLIPWAY_SERVER: mirror, SLIPWAY_RECIPES: '' };
    expect((await bench.slipway(INSTALL, fromMirror)).results).toMatchObject([INSTALLED]);
    await bench.add();
    await bench.slipway(['settings', 'set', 'offline', 'yes']);
    expect((await bench.slipway(INSTALL)).results).toMatchObject([INSTALLED]);
    remove(mirror);
    await bench.add();
    await bench.slipway(['settings', 'set', 'offline', 'yes'], fromMirror);
    expect((await bench.slipway(INSTALL, fromMirror)).results).toMatchObject([INSTALLED]);
    expect(bench.server.requests.length).toBe(asked);
  });

  test("offers a package to the maker's recovery, through the real adb server", async () => {
    const bench = await installBench();
    const download = serveFirmware(bench.tree.folder, bench.server.url, {
      'update.zip': bootImage(DEVICE, 'stock', noise(MiB)),
    });
    const steps = [
      step(download),
      TO_RECOVERY,
      step({ 'adb:sideload': { group: 'firmware', file: 'update.zip' } }),
    ];
    writeRecipes(
      join(bench.tree.folder, 'v2'),
      recipeOf(DEVICE, [], { operating_systems: [{ name: 'Maker OS', steps }] }),
    );
    const phone = await bench.add({ android: false });
    expect((await bench.text(['recipes'])).stdout).toContain('Maker OS');
    const run = bench.start(['install', '-s', phone.serial, '--os', 'Maker OS', '--yes']);
    await run.until(({ type }) => type === 'attention');
    await phone.settled();
    await phone.startSideload();
    expect((await run.done).results).toMatchObject([
      { outcome: 'installed', data: 'kept', confirmed: false },
    ]);
    expect(phone.os).toBe('android');
  });

  test("flashes a porter's images, and reads the build back", async () => {
    const bench = await installBench();
    const phone = await bench.add({ android: false, mode: 'booted' });
    writeFiles(bench.folder, { 'images/boot.img': IMAGES['boot.img'] });
    const words = ['flash', '-s', phone.serial, join(bench.folder, 'images')];
    expect((await bench.slipway(words)).status).toBe(2);
    expect((await bench.slipway([...words, '--yes'])).results).toMatchObject([
      { outcome: 'flashed', build: 1, confirmed: true, data: 'kept' },
    ]);
    expect([...phone.bootloader.images]).toEqual([['boot', IMAGES['boot.img']]]);
  });

  test('lists the builds, and installs an older one from a mirror that holds only that', async () => {
    const bench = await installBench();
    const [newest] = await bench.tree.publish({ version: 2 });
    const track = ['-c', 'stable', '-d', DEVICE];
    expect((await bench.slipway(['builds', ...track])).records).toMatchObject([
      { type: 'build', version: 2 },
      { type: 'build', version: 1 },
    ]);
    const mirror = join(bench.folder, 'stick');
    expect((await bench.slipway(['mirror', mirror, ...track, '--revision', '7'])).records).toMatchObject([
      { code: 'unknown-build' },
    ]);
    expect((await bench.slipway(['mirror', mirror, '--install', ...track, '--revision', '1'])).status).toBe(
      0,
    );
    expect((await bench.slipway(['mirror', mirror])).status).toBe(0);
    expect(existsSync(join(mirror, newest.files[0].path))).toBe(false);
    await bench.add();
    const fromMirror = {
      SLIPWAY_HOME: join(bench.folder, 'other home'),
      SLIPWAY_SERVER: mirror,
      SLIPWAY_RECIPES: '',
    };
    expect((await bench.slipway([...INSTALL, '--revision', '1'], fromMirror)).results).toMatchObject([
      INSTALLED,
    ]);
  });

  test('recipes do not come over plain HTTP, and wrong flags are wrong calls', async () => {
    const bench = await installBench();
    const plain = await bench.slipway([
      'recipes',
      '--allow-http',
      '--recipes',
      bench.server.url.replace('https', 'http'),
    ]);
    expect(plain.records).toMatchObject([{ code: 'tls' }]);
    for (const words of [
      'install --all',
      'install --all -y --option wipe=no',
      'install --all -y --unlock --option wipe=false',
      'install --all -y --file no-such-file.zip',
      'install --all -y --os Android --developer-mode',
      'line -c stable -y --unlock',
      'line --install -c stable -y -b 2',
    ])
      expect((await bench.slipway(words.split(' '))).status, words).toBe(2);
  });
});
