import { describe, expect, test } from 'vitest';
import { MiB } from '../../../core/limits.ts';
import {
  FLASH_BOTH,
  flash,
  orAsk,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  TO_RECOVERY,
  WIPE,
} from '../../support/recipes.ts';
import { IMAGES, INSTALLED, next, untouched, wasLeftAlone, workbench } from './workbench.ts';

const PLACEHOLDER = '0123456789ABCDEF';
const RECOVERY_FIRST = step(flash({ recovery: 'recovery.img', boot: 'boot.img' }));

describe('another phone that takes the port during a restart', () => {
  test.each([
    ['has a serial of its own', {}, {}],
    ['gives another serialno', { bootloaderSerial: PLACEHOLDER }, { bootloaderSerial: PLACEHOLDER }],
  ])('is not written to where it %s, until a person says that it is the same', async (_, own, others) => {
    const { publish, add, start } = await workbench();
    publish();
    const phone = add('booted', own);
    let other;
    const restart = phone.restart.bind(phone);
    phone.restart = async (into) => {
      await phone.setPlugged(false);
      other = add('bootloader', { ...others, port: phone.port });
      return restart(into);
    };
    const job = start(phone);
    expect(await next(job.progress.asked)).toMatchObject({
      title: 'Is this the same phone?',
      needsResume: true,
    });
    expect([wasLeftAlone(other), job.view.paused]).toEqual([true, true]);
    job.setPaused(false);
    expect(await job.ended).toMatchObject({
      ...INSTALLED,
      warnings: [expect.stringContaining('A person confirmed')],
    });
  });

  test('is left alone where it comes late, and the job goes on when the first is back', async () => {
    const { publish, add, start, station } = await workbench({ unseenMs: 100 });
    publish();
    const phone = add('booted', { serial: PLACEHOLDER, bootloaderSerial: 'LATE' });
    const restart = phone.restart.bind(phone);
    phone.restart = (into) => ((phone.restart = restart), phone.setPlugged(false).then(() => restart(into)));
    const job = start(phone);
    expect(await next(job.progress.warned)).toMatch(/cable or a USB 2 port.*driver.*udev/);
    const other = add('bootloader', { serial: PLACEHOLDER, port: phone.port });
    await expect.poll(() => job.view.attention?.title).toBe('Is this the same phone?');
    station.phones.remove(other.id);
    await expect.poll(() => job.view.paused).toBe(false);
    await phone.setPlugged(true);
    await expect.poll(() => job.view.attention?.instruction).toContain('LATE');
    job.cancel();
    expect([await job.ended, wasLeftAlone(other)]).toMatchObject([untouched('cancelled'), true]);
  });

  test.each([
    ['runs Ubuntu Touch', () => ({ build: 1 })],
    ['is on record', () => ({ build: 0 })],
  ])('is not taken for the first where it %s', async (_, traits) => {
    const { publish, add, start, station } = await workbench();
    publish();
    const other = station.phones.handset(station.phones.add(traits(), { serial: PLACEHOLDER }));
    if (!other.build)
      await station.start(other.serial, { kind: 'update', channel: 'stable', noApply: true }).ended;
    await other.setPlugged(false);
    const phone = add('bootloader', { serial: PLACEHOLDER, obeysRebootRecovery: false });
    const job = start(phone);
    await next(job.progress.asked);
    await phone.setPlugged(false);
    void other.moveTo(phone.port);
    await expect.poll(() => job.view.attention?.title).toBe('Is this the same phone?');
    job.cancel();
    await job.ended;
    expect([other.reboots, other.hasOwnerData]).toEqual([[], true]);
  });
});

describe('a restart', () => {
  test('into Android between two writes makes the job write its recovery again', async () => {
    const { publish, add, install, download } = await workbench();
    publish([step(download()), TO_BOOTLOADER, RECOVERY_FIRST, WIPE, TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add('booted');
    phone.bootloader.onWrite = () => void (phone.bootloader.writes.length === 2 && phone.restart('booted'));
    expect(await install(phone)).toMatchObject(INSTALLED);
    expect(phone.bootloader.writes).toEqual([
      'flash:recovery',
      'flash:boot',
      'flash:recovery',
      'flash:boot',
      'flash:userdata',
    ]);
  });

  test('that leads to Android in place of recovery is not sent again, and recovery is written anew', async () => {
    const { publish, add, start, download } = await workbench();
    publish([step(download()), step(flash({ recovery: 'recovery.img' })), TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add();
    const restart = phone.restart.bind(phone);
    phone.restart = (into) => restart(into === 'recovery' ? 'booted' : into);
    const job = start(phone);
    expect((await next(job.progress.asked)).instruction).toBe('Hold the upper key.');
    expect([phone.reboots, phone.traits.stockRecovery]).toEqual([['booted', 'bootloader'], false]);
    phone.restart = restart;
    void phone.restart('recovery');
    expect(await job.ended).toMatchObject(INSTALLED);
  });

  test.each([
    ['with the cable', (phone) => phone.reconnect()],
    ['with no sign', () => Promise.resolve()],
  ])('whose request is lost %s is asked for again', async (_, lose) => {
    const { publish, add, start } = await workbench({ promptMs: 400 });
    publish();
    const phone = add('booted');
    const restart = phone.restart.bind(phone);
    phone.restart = () => ((phone.restart = restart), lose(phone));
    expect(await start(phone).ended).toMatchObject(INSTALLED);
  });

  test('of the new system into the bootloader is no success', async () => {
    const { publish, add, install } = await workbench({ graceMs: 20_000 });
    publish();
    const phone = add('bootloader', { fallsIntoBootloader: true });
    expect(await install(phone)).toMatchObject({
      outcome: 'failed',
      error: { code: 'does-not-start', message: expect.stringContaining('bootloader') },
    });
  });
});

describe('a person is told', () => {
  test('of a write that stands still, until it goes on', async () => {
    const { publish, add, start } = await workbench({ stalledWriteMs: 100 });
    publish();
    const phone = add();
    const job = start(phone);
    const asked = next(job.progress.asked);
    phone.bootloader.onWrite = () => asked;
    expect((await asked).instruction).toMatch(/another cable/);
    expect(await job.ended).toMatchObject(INSTALLED);
  });

  test("the bootloader's words behind a fallback", async () => {
    const { publish, add, start, download } = await workbench();
    const boot = orAsk(step({ 'fastboot:boot': { group: 'firmware', file: 'boot.img' } }), 'recovery');
    publish([step(download()), FLASH_BOTH, boot, ...SYSTEM_IMAGE]);
    const job = start(add());
    await next(job.progress.asked);
    job.cancel();
    expect((await job.ended).warnings).toEqual([expect.stringContaining('Failed to load')]);
  });

  test.each(['Flashing is not allowed for Critical Partitions', 'not allowed'])(
    'that "%s" is no lock',
    async (words) => {
      const { publish, add, install } = await workbench();
      publish();
      const phone = add();
      phone.bootloader.onWrite = (command) =>
        command === 'flash:recovery' && Promise.reject(new Error(words));
      const { error } = await install(phone);
      expect([error.code, error.remedy]).toEqual([
        'flash-failed',
        expect.stringContaining('critical partitions'),
      ]);
    },
  );

  test('before consent, of a lock and of the Android version', async () => {
    const { publish, add, station } = await workbench();
    publish();
    const preview = await station.previewInstall(add('booted', { unlocked: false }).serial, {
      kind: 'install',
    });
    expect(preview.androidVersion).toBe('11');
    expect(preview.checks).toContainEqual(
      expect.objectContaining({ status: 'warn', detail: expect.stringContaining('is locked') }),
    );
  });

  test('that a phone to update is in its bootloader, and of the repair that keeps the data', async () => {
    const { add, station } = await workbench();
    const { error } = await station.start(add().serial, { kind: 'update' }).ended;
    expect([error.message, error.remedy]).toEqual([
      expect.stringContaining('bootloader'),
      expect.stringContaining('wipe=false'),
    ]);
  });
});

describe('before the first write', () => {
  const sparse = Buffer.alloc(64);
  [0xed26ff3a, 1, 0xc001c, 4096, (100 * MiB) / 4096].forEach((word, at) =>
    sparse.writeUInt32LE(word, at * 4),
  );
  const needs = (value: string) => step({ 'adb:assert_prop': { prop: 'ro.build.version.release', value } });

  test.each([
    ['a sparse image that is too large', [WIPE, step(flash({ vendor: 'sparse.img' }))], /needs 100/],
    ['a partition that the phone lacks', [WIPE, step(flash({ logo: 'boot.img' }))], /no partition logo/],
    ['another Android than the recipe needs', [needs('12'), WIPE], /to be 12, and the phone says 11/],
  ])('%s is found', async (_, steps, why) => {
    const { publish, add, install, download } = await workbench();
    publish([
      step(download({ ...IMAGES, 'sparse.img': sparse })),
      ...steps,
      FLASH_BOTH,
      TO_RECOVERY,
      ...SYSTEM_IMAGE,
    ]);
    const phone = add('booted');
    const record = await install(phone);
    expect([record, record.error.message, wasLeftAlone(phone)]).toMatchObject([
      untouched('flash-failed'),
      expect.stringMatching(why),
      true,
    ]);
  });

  test('a property that holds lets the job go on, and one that cannot be read gives a warning', async () => {
    const { publish, add, install, usualSteps } = await workbench();
    publish([needs('11'), ...usualSteps()]);
    expect(await install(add('booted'))).toMatchObject({ ...INSTALLED, warnings: [] });
    expect(await install(add())).toMatchObject({
      ...INSTALLED,
      warnings: [expect.stringContaining('cannot check')],
    });
  });

  test("a chip's name picks no recipe, unless a person names the model", async () => {
    const { publish, add, install } = await workbench();
    publish(undefined, { aliases: ['msm8996'] });
    const phone = add('bootloader', { bootloaderProduct: 'msm8996' });
    expect([await install(phone), wasLeftAlone(phone)]).toMatchObject([untouched('unknown-device'), true]);
    expect(await install(phone, { device: 'dinghy' })).toMatchObject({
      ...INSTALLED,
      warnings: [expect.stringContaining('chip')],
    });
  });
});
