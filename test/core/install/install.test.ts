import { describe, expect, test } from 'vitest';
import { Line } from '../../../core/line/line.ts';
import {
  ask,
  FLASH_BOTH,
  flash,
  imagesOf,
  orAsk,
  recipeOf,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  TO_RECOVERY,
  when,
  WIPE,
  writeRecipes,
} from '../../support/recipes.ts';
import { IMAGES, INSTALLED, next, untouched, wasLeftAlone, workbench } from './workbench.ts';

describe('an install', () => {
  test('takes phones from Android and from the bootloader, and downloads each file once, first', async () => {
    const { publish, add, start, web, station } = await workbench();
    publish(undefined, { aliases: ['DinghyPro'] });
    const phones = [add(), add('booted', { product: 'dinghy', bootloaderProduct: 'DinghyPro' }), add()];
    const unfinished: unknown[] = [];
    for (const { bootloader } of phones)
      bootloader.onWrite = () => unfinished.push(...station.cache.downloads());
    const jobs = phones.map((phone) => start(phone));
    const partitions: unknown[] = [];
    jobs[0].progress.progressed.on(({ partition }) => partition && partitions.push(partition));
    expect(await Promise.all(jobs.map(({ ended }) => ended))).toMatchObject(
      phones.map(() => ({ ...INSTALLED, modelName: 'Test dinghy' })),
    );
    for (const phone of phones) {
      await phone.settled();
      expect([phone.build, phone.systemIsWhole, phone.hasOwnerData]).toEqual([3, true, false]);
      expect(phone.bootloader.images.get('boot')).toEqual(IMAGES['boot.img']);
    }
    expect([unfinished, web.requests.length]).toEqual([[], 2]);
    expect([...new Set(partitions)]).toEqual(['boot', 'recovery', 'userdata']);
  });

  test('with no wipe keeps the data, and does not wait for an adb that a new system lacks', async () => {
    const { publish, add, install } = await workbench({ blindMs: 600_000 });
    publish();
    const phone = add('booted');
    expect(await install(phone, { wipe: false })).toMatchObject({ ...INSTALLED, data: 'kept' });
    expect(phone.hasOwnerData).toBe(true);
  });

  test('waits for the end of a wipe that a killed station left in recovery', async () => {
    const { publish, start, station } = await workbench();
    publish();
    const phone = station.phones.handset(station.phones.add());
    await phone.restart('recovery');
    await phone.settled();
    phone.task = { type: 'erase', status: undefined, output: '', progress: { done: 1, total: 2 } };
    const job = start(phone);
    let writesMeanwhile;
    job.progress.progressed.on(({ stage }) => {
      if (stage !== 'wiping' || writesMeanwhile) return;
      writesMeanwhile = [...phone.bootloader.writes];
      phone.task = { ...phone.task, status: 0 };
    });
    expect(await job.ended).toMatchObject({ outcome: 'installed', data: 'wiped' });
    expect(writesMeanwhile).toEqual([]);
  });

  test('that keeps the data removes a wipe that waits, or stops where it cannot', async () => {
    const { publish, install, station } = await workbench();
    publish();
    const [booted, inBootloader] = [1, 2].map(() => station.phones.handset(station.phones.add()));
    for (const { serial } of [booted, inBootloader])
      await station.start(serial, { kind: 'update', wipe: true, noApply: true }).ended;
    await inBootloader.restart('bootloader');
    expect(await install(booted, { wipe: false })).toMatchObject({ outcome: 'installed', data: 'kept' });
    expect(await install(inBootloader, { wipe: false })).toMatchObject({
      data: 'unknown',
      error: { code: 'cache-unusable' },
    });
    expect([booted.hasOwnerData, wasLeftAlone(inBootloader)]).toEqual([true, true]);
  });

  test('follows the port where each mode has another serial, beside phones with no serial of their own', async () => {
    const { publish, add, station } = await workbench();
    publish();
    const cheap = { serial: '0123456789ABCDEF' };
    const [changing, twin, bystander] = [
      add('booted', { bootloaderSerial: 'B1', recoverySerial: 'R1' }),
      add('booted', cheap),
      add('bootloader', cheap),
    ];
    const names = [changing.serial, `${twin.serial}@${twin.port}`];
    expect(
      await Promise.all(names.map((name) => station.start(name, { kind: 'install' }).ended)),
    ).toMatchObject([INSTALLED, INSTALLED]);
    expect([wasLeftAlone(bystander), bystander.reboots]).toEqual([true, []]);
  });

  test('settles conditions by type, goes on after an optional step, and runs a fallback in place of a step', async () => {
    const { publish, add, install, download } = await workbench();
    const erase = (partition: string) => ({ 'fastboot:erase': { partition } });
    const steps = [
      step(download()),
      when(step({ 'acme:fuses': null }), 'fuses'),
      when(step(erase('vendor')), 'wipe', 'true'),
      {
        ...step(erase('dtbo')),
        condition: { AND: [{ var: 'size', value: 2 }, { NOT: { var: 'channel', value: 'devel' } }] },
      },
      { ...step(erase('absent'), erase('vendor')), optional: true },
      { ...step(erase('missing')), fallback: [erase('vbmeta')] },
      ...[FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE],
    ];
    publish(steps, {
      options: [
        { var: 'fuses', type: 'checkbox' },
        { var: 'size', type: 'select', values: [{ value: 1 }, { value: 2 }] },
      ],
    });
    const phone = add();
    expect(await install(phone, { options: { wpie: 'false' } })).toMatchObject(untouched('usage'));
    expect(await install(phone, { options: { fuses: 'true' } })).toMatchObject(
      untouched('unsupported-recipe'),
    );
    expect(await install(phone, { options: { size: '2' } })).toMatchObject(INSTALLED);
    expect([...phone.bootloader.images.keys()]).toEqual(['dtbo', 'vbmeta', 'boot', 'recovery']);
  });

  test('calls a person where the bootloader cannot start recovery, and waits for a resume where nothing shows', async () => {
    const { publish, add, start, download } = await workbench();
    publish([step(download(), ask('replug')), FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add('bootloader', { obeysRebootRecovery: false });
    const job = start(phone);
    expect(await next(job.progress.asked)).toEqual({
      title: 'Replug',
      instruction: 'Count to three.',
      needsResume: true,
    });
    expect([job.view.paused, phone.bootloader.writes]).toEqual([true, []]);
    job.setPaused(false);
    expect((await next(job.progress.asked)).instruction).toBe('Hold the upper key.');
    void phone.restart('recovery');
    expect(await job.ended).toMatchObject(INSTALLED);
  });

  test('leaves fastbootd for the bootloader by itself', async () => {
    const { publish, add, install } = await workbench();
    publish();
    const phone = add('bootloader', { fastbootd: true });
    await phone.restart('fastbootd');
    expect(await install(phone)).toMatchObject(INSTALLED);
  });

  test('unlocks only when asked, also where the lock shows only in a refusal', async () => {
    const { publish, add, install, download } = await workbench();
    publish([step(download()), FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE]);
    for (const terseBootloader of [false, true]) {
      const phone = add('bootloader', { unlocked: false, terseBootloader });
      expect(await install(phone)).toMatchObject(untouched('locked-bootloader'));
      expect([phone.bootloader.writes.length, phone.hasOwnerData]).toEqual([Number(terseBootloader), true]);
      expect(await install(phone, { unlock: true })).toMatchObject(INSTALLED);
    }
    expect(
      await install(add('bootloader', { unlocked: false, unlockable: false }), { unlock: true }),
    ).toMatchObject(untouched('locked-bootloader'));
  });
});

describe('nothing is written', () => {
  test.each([
    ['a bootloader of another model', 'booted', { bootloaderProduct: 'Schooner5G' }, {}, 'wrong-model'],
    ['an order for another model', 'bootloader', {}, { device: 'schooner' }, 'wrong-model'],
    [
      'a name that only begins like a model',
      'bootloader',
      { bootloaderProduct: 'dinghy2' },
      {},
      'unknown-device',
    ],
    ['a lock that Android does not show', 'booted', { unlocked: false }, {}, 'locked-bootloader'],
    ['a flat battery in Android', 'booted', { battery: 5 }, {}, 'low-battery'],
    ['a flat battery in the bootloader', 'bootloader', { battery: 5 }, {}, 'low-battery'],
    ['an image larger than its partition', 'booted', { partitionBytes: 1024 }, {}, 'flash-failed'],
    ['a system image larger than its partition', 'booted', { systemBytes: 1024 }, {}, 'system-too-small'],
    ['a partition that cannot be formatted', 'bootloader', { terseBootloader: true }, {}, 'flash-failed'],
    ['a channel that the server lacks', 'booted', {}, { channel: 'stabel' }, 'unknown-channel'],
  ] as const)('for %s, and the phone ends where it began', async (_, mode, traits, order, code) => {
    const { publish, add, install } = await workbench();
    publish();
    const phone = add(mode, traits);
    expect(await install(phone, order)).toMatchObject(untouched(code));
    await phone.settled();
    expect([wasLeftAlone(phone), phone.power]).toEqual([true, mode]);
  });

  test('for a name that no recipe knows, until the order vouches for it', async () => {
    const { publish, add, install } = await workbench();
    publish();
    const phone = add('bootloader', { bootloaderProduct: 'sdm845' });
    expect(await install(phone, { device: 'dinghy' })).toMatchObject({
      ...INSTALLED,
      warnings: [expect.stringContaining('sdm845')],
    });
  });

  test.each([
    ['a slot that the phone lacks', { 'fastboot:set_active': { slot: 'a' } }, {}, 'flash-failed'],
    [
      'a wipe against the order',
      { 'fastboot:erase': { partition: 'userdata' } },
      { wipe: false },
      'unsupported-recipe',
    ],
  ])('where a late step asks for %s', async (_, action, order, code) => {
    const { publish, add, install, download } = await workbench();
    publish([step(download()), FLASH_BOTH, step(action), TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add();
    expect([await install(phone, order), wasLeftAlone(phone)]).toMatchObject([untouched(code), true]);
  });

  test('to one of all phones that shows Ubuntu Touch only once its screen is unlocked', async () => {
    const { publish, start, station } = await workbench();
    publish();
    const phone = station.phones.handset(station.phones.add({}, { locked: true }));
    const job = start(phone, {}, { selection: 'all' });
    await next(job.progress.asked);
    phone.traits.locked = false;
    expect([await job.ended, wasLeftAlone(phone)]).toMatchObject([untouched('usage'), true]);
  });

  test('to one of several phones that is another model of the server, with no recipe', async () => {
    const { station, usualSteps, add, install } = await workbench();
    writeRecipes(station.recipes.address, recipeOf('dinghy', usualSteps()));
    const phone = add('bootloader', { product: 'schooner' });
    const record = await install(phone, { device: 'dinghy' }, { selection: 'several' });
    expect([record, wasLeftAlone(phone)]).toMatchObject([untouched('wrong-model'), true]);
  });

  test('on a channel for which the recipe has no firmware', async () => {
    const { publish, add, install, download } = await workbench();
    publish([step(download()), WIPE, when(FLASH_BOTH, 'channel', 'devel'), TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add();
    expect(await install(phone, { channel: 'stable' })).toMatchObject(untouched('unsupported-recipe'));
    expect(await install(phone, { channel: 'devel' })).toMatchObject({
      outcome: 'installed',
      channel: 'devel',
    });
  });
});

describe('in mid-flash', () => {
  test('a refusal stops it in the bootloader, says what is left, and a second run mends the phone', async () => {
    const { publish, add, install, download } = await workbench();
    publish([step(download()), TO_BOOTLOADER, WIPE, FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE]);
    const phone = add('booted', { failingCommand: 'flash:boot' });
    const error = { code: 'flash-failed', message: expect.stringMatching(/to boot.*Device Error/) };
    expect(await install(phone)).toMatchObject({ system: 'unknown', data: 'wiped', error });
    expect([phone.power, phone.bootloader.writes]).toEqual(['bootloader', ['flash:userdata', 'flash:boot']]);
    phone.traits.failingCommand = undefined;
    expect(await install(phone)).toMatchObject(INSTALLED);
  });

  test('a format that fails is not called a wipe that waits', async () => {
    const { publish, add, install } = await workbench();
    publish();
    const { data, error } = await install(add('bootloader', { failingCommand: 'flash:userdata' }));
    expect([data, error.code]).toEqual(['unknown', 'flash-failed']);
    expect(error.remedy).toMatch(/^A step that may delete .* may remain on the phone/);
  });

  test('the ledger knows of a write before it begins, and a cancel lets it end', async () => {
    const { publish, add, start, station } = await workbench();
    publish();
    const phone = add();
    const job = start(phone);
    let stored;
    phone.bootloader.onWrite = async () => {
      stored = await station.stores.ledger.history.get(job.record.id);
      job.cancel();
    };
    expect(await job.ended).toMatchObject({
      system: 'unknown',
      data: 'kept',
      error: { code: 'cancelled', message: expect.stringContaining('may not start') },
    });
    expect([stored.system, [...phone.bootloader.images.keys()], phone.power]).toEqual([
      'unknown',
      ['boot'],
      'bootloader',
    ]);
  });

  test('a pulled cable repeats only the write that it broke', async () => {
    const { publish, add, start } = await workbench({ attachMs: 20 });
    publish();
    const phone = add();
    phone.bootloader.onWrite = () => phone.bootloader.writes.length === 2 && phone.setPlugged(false);
    const job = start(phone);
    await next(job.progress.asked);
    await phone.setPlugged(true);
    expect(await job.ended).toMatchObject(INSTALLED);
    expect(phone.bootloader.writes).toEqual([
      'flash:boot',
      'flash:recovery',
      'flash:recovery',
      'flash:userdata',
    ]);
  });

  test.each(['OTHER', '0123456789ABCDEF'])(
    'a phone %s in the place of one that went away is left alone',
    async (serial) => {
      const { publish, add, station } = await workbench({ attachMs: 20, reconnectMs: 200 });
      publish();
      const phone = add('bootloader', serial === 'OTHER' ? {} : { serial });
      let other;
      phone.bootloader.onWrite = async () => {
        await phone.setPlugged(false);
        other = add('bootloader', { serial, port: phone.port });
      };
      const error = {
        code: 'disconnected',
        message: expect.stringMatching(/boot\.img to boot.*may not start/),
      };
      expect(await station.start(phone.serial, { kind: 'install' }).ended).toMatchObject({
        system: 'unknown',
        data: 'kept',
        error,
      });
      expect(wasLeftAlone(other)).toBe(true);
    },
  );

  test('a recovery that the recipe does not accept gets no image', async () => {
    const { publish, add, install, download } = await workbench();
    publish([
      step(download()),
      FLASH_BOTH,
      TO_RECOVERY,
      step({ 'systemimage:install': { verify_recovery: true } }),
    ]);
    const phone = add('bootloader', { halium: 7.1 });
    expect(await install(phone)).toMatchObject({ system: 'unknown', error: { code: 'wrong-recovery' } });
    expect(phone.runs).toEqual([]);
  });

  test('a step can write between staging and applying, and format the cache in recovery', async () => {
    const { publish, add, start, download } = await workbench();
    const boot = step({ 'fastboot:boot': { group: 'firmware', file: 'recovery.img' } });
    const [image] = SYSTEM_IMAGE;
    const later = [
      TO_BOOTLOADER,
      step(flash({ dtbo: 'boot.img' })),
      orAsk(step({ 'adb:reboot': { to_state: 'recovery' } }), 'recovery'),
    ];
    publish([
      step(download()),
      FLASH_BOTH,
      boot,
      step({ 'adb:format': { partition: 'cache' } }),
      image,
      ...later,
    ]);
    const phone = add();
    phone.storage.cache.set('from Android', Buffer.alloc(1));
    const job = start(phone);
    await next(job.progress.asked);
    expect([
      phone.runs,
      phone.bootloader.images.has('dtbo'),
      phone.storage.cache.has('from Android'),
    ]).toEqual([[], true, false]);
    void phone.restart('recovery');
    expect(await job.ended).toMatchObject(INSTALLED);
  });
});

test('a line installs each phone once, passes over Ubuntu Touch, and keeps the recipe that it began with', async () => {
  const { publish, add, download, station } = await workbench();
  publish();
  const [first, ubuntu] = [add('booted'), station.phones.add()];
  const line = await Line.arm(station, { order: { kind: 'install', channel: 'stable' } });
  await expect.poll(() => line.view.passed, { timeout: 30_000 }).toBe(1);
  const writes = [...first.bootloader.writes];
  await first.restart('bootloader');

  publish([step(download(imagesOf('dinghy', 'newer'))), FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE]);
  station.recipes.refresh();
  const later = add();
  await expect.poll(() => line.view.passed, { timeout: 30_000 }).toBe(2);
  expect([first.bootloader.writes, later.bootloader.images.get('boot')]).toEqual([
    writes,
    IMAGES['boot.img'],
  ]);
  expect(line.view.standings).toContainEqual(
    expect.objectContaining({ serial: ubuntu, standing: 'excluded' }),
  );
  line.drain();

  const alone = add();
  await station.start(alone.serial, { kind: 'install' }).ended;
  expect(alone.bootloader.images.get('boot')).toEqual(imagesOf('dinghy', 'newer')['boot.img']);
});
