import { describe, expect, test } from 'vitest';
import { CACHE_ID_FILE } from '../../../core/phone/session.ts';
import { presentResult } from '../../../core/words/result.ts';
import {
  asking,
  FULL,
  holdEnd,
  leaveMenu,
  practiceStory,
  RESET,
  UPDATE,
  WIPE,
} from '../../support/practice-story.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;
const DELETED = { method: 'delete', verified: true };
const PRODUCTION = { kind: 'production-reset' };
const EMPTY = Buffer.alloc(0);

/** Runs an order, and lets the phone come to rest. */
async function finish(phone, order) {
  const record = await holdEnd(phone, start(phone, order)).ended;
  await phone.settled();
  return record;
}

describe.each([5.1, 7.1, 9, 11])('on Halium %s', (halium) => {
  test('a production reset leaves nothing but the factory flag', async () => {
    const phone = add({}, { halium, encryptedHome: true });
    for (const path of ['..hidden', 'lost+found/#12', 'SWAP.img', 'constructor'])
      phone.files.set(path, Buffer.from('Secret'));
    const record = await finish(phone, PRODUCTION);
    expect(record).toMatchObject({ outcome: 'reset', confirmed: true, data: 'wiped', wipe: DELETED });
    expect(record.flags).toEqual({ factory_wipe: 'set' });
    expect([phone.power, phone.data.leftovers, phone.flags]).toEqual(['booted', [], ['factory_wipe', 'mtp']]);
    expect([...phone.files.values()].join()).not.toContain('Secret');
  });

  test.each([
    [RESET, 1],
    [WIPE, 3],
    [{ ...UPDATE, wipe: true }, 3],
  ])('%j leaves a system that is stored on /data whole', async (order, build) => {
    const phone = add({}, { halium, systemPlace: 'data' });
    expect(await finish(phone, order)).toMatchObject({ wipe: DELETED });
    expect([phone.power, phone.build, phone.data.leftovers]).toEqual(['booted', build, []]);
  });

  test('a /data that does not mount fails the wipe, and the phone is sent back', async () => {
    const phone = add({}, { halium, dataMounts: false });
    expect(await finish(phone, WIPE)).toMatchObject({
      system: 'old',
      data: 'kept',
      error: { code: 'data-unusable' },
    });
    expect([phone.power, phone.build, phone.hasOwnerData]).toEqual(['booted', 1, true]);
  });
});

describe('a wipe', () => {
  test('that leaves a file fails, and keeps the phone where it can be wiped again', async () => {
    const phone = add({}, { undeletable: ['.force-ssh'] });
    expect(await finish(phone, WIPE)).toMatchObject({
      data: 'unknown',
      wipe: { verified: false },
      error: { code: 'wipe-failed' },
      warnings: [expect.stringContaining('stays in recovery')],
    });
    expect([phone.power, phone.runs]).toEqual(['recovery', []]);
  });

  test("does not rest on recovery's own", async () => {
    const phone = add({}, { halium: 9, needsDeviceWord: true });
    expect(await finish(phone, RESET)).toMatchObject({ confirmed: true, wipe: DELETED });
    expect(phone.data.leftovers).toEqual([]);
  });

  test.each(['cache', 'android-data/cache'])('spares a cache in %s', async (folder) => {
    const phone = add();
    const cached = [`${folder}/${CACHE_ID_FILE}`, `${folder}/recovery/rootfs.tar.xz`];
    for (const path of cached) phone.files.set(path, EMPTY);
    expect(await finish(phone, RESET)).toMatchObject({ wipe: DELETED });
    expect(phone.data.leftovers).toEqual(cached);
  });

  test.each([
    [{ ubuntuRecovery: false }, 'wrong-recovery'],
    [{ recoveryCache: 'broken' }, 'cache-unusable'],
    [{ systemBytes: 1000 }, 'system-too-small'],
  ])('waits for the checks of its update: %j', async (traits, code) => {
    const phone = add({}, traits);
    expect(await finish(phone, WIPE)).toMatchObject({ data: 'kept', error: { code } });
    expect([phone.power, phone.hasOwnerData]).toEqual(['booted', true]);
  });

  test('does not pass on a half-written phone', async () => {
    const phone = add({ fault: 'failing-upgrader' });
    await run(phone, FULL);
    expect(await finish(phone, RESET)).toMatchObject({
      system: 'unknown',
      data: 'wiped',
      error: { code: 'does-not-start' },
    });
    expect(phone.power).toBe('recovery');
  });

  test('goes on after a pulled cable', async () => {
    const [phone, held] = [add(), gate()];
    phone.onUpgradeByHand = held.pass;
    const job = start(phone, RESET);
    await held.reached;
    await phone.setPlugged(false);
    held.open();
    await asking(job);
    await phone.setPlugged(true);
    expect(await job.ended).toMatchObject({ confirmed: true, wipe: DELETED });
  });

  test('calls a person where the phone does not switch off', async () => {
    const phone = add({ build: 0 }, { ignoresPowerOff: true });
    story.timings.promptMs = 50;
    const job = start(phone, { ...RESET, powerOff: true });
    expect((await asking(job)).instruction).toContain('Power off');
    await phone.switchOff();
    expect((await job.ended).outcome).toBe('reset');
  });
});

describe('flags', () => {
  test('need no wipe, and no update', async () => {
    const phone = add({ build: 3 });
    const record = await finish(phone, { ...UPDATE, mtp: true });
    expect(record).toMatchObject({ outcome: 'up-to-date', data: 'kept', flags: { mtp: 'set' } });
    expect([phone.flags, phone.hasOwnerData]).toEqual([['mtp'], true]);
  });

  test('let a wiped phone give its build', async () => {
    const phone = add({}, { readsDeveloperFlag: false });
    expect(await finish(phone, { ...WIPE, developerMode: true, adbOnlock: true })).toMatchObject({
      confirmed: true,
      flags: { developer_mode: 'set', adb_onlock: 'set' },
    });
  });

  test.each([RESET, WIPE, PRODUCTION, { ...WIPE, powerOff: true }])('%j sets a password', async (order) => {
    const phone = add();
    const record = await finish(phone, { ...order, password: 'pass' });
    expect(record).toMatchObject({ wipe: DELETED, flags: { default_password: 'set' } });
    expect(phone.flags).toEqual(expect.arrayContaining(Object.keys(record.flags)));
    expect(phone.data.leftovers).toEqual([]);
  });

  test('a password that would cost the system is refused', async () => {
    const phone = add({}, { systemPlace: 'data' });
    expect(await finish(phone, { ...RESET, password: 'pass' })).toMatchObject({
      data: 'kept',
      error: { code: 'cannot-wipe' },
    });
    expect([phone.power, phone.hasOwnerData]).toEqual(['booted', true]);
  });
});

test.each([
  [PRODUCTION, 1, ['recovery']],
  [WIPE, 3, ['recovery', 'recovery', 'booted', 'recovery']],
])('%j can leave the phone off, with no way in', async (order, build, reboots) => {
  const phone = add({}, { readsDeveloperFlag: false });
  expect(await finish(phone, { ...order, powerOff: true })).toMatchObject({
    build,
    confirmed: true,
    wipe: DELETED,
  });
  expect([phone.power, phone.build, phone.reboots]).toEqual(['off', build, reboots]);
  expect([phone.data.leftovers, phone.flags.includes('developer_mode')]).toEqual([[], false]);
});

describe('a wipe that is left to a command file', () => {
  test.each([
    [7.1, 'set'],
    [11, 'lost'],
  ])('is not verified, and Halium %s has its flag %s', async (halium, state) => {
    const phone = add({}, { halium, recoveryAdb: 'none' });
    const job = start(phone, PRODUCTION);
    await leaveMenu(story, phone, job);
    // From here on its adb is up, so the end of the run is seen.
    phone.traits.recoveryAdb = 'open';
    const record = await holdEnd(phone, job).ended;
    expect(record).toMatchObject({ outcome: 'reset', confirmed: false, wipe: { verified: false } });
    expect([record.flags.factory_wipe, presentResult(record).look]).toEqual([state, 'unconfirmed']);
    expect(phone.flags.includes('factory_wipe')).toBe(state === 'set');
  });

  test('fails where the log shows that /data did not mount', async () => {
    const phone = add({}, { halium: 9, recoveryAdb: 'none', dataMounts: false });
    const job = start(phone, RESET);
    await leaveMenu(story, phone, job);
    expect(await job.ended).toMatchObject({ data: 'unknown', error: { code: 'data-unusable' } });
  });

  test.each([
    [{ systemPlace: 'data' }, RESET, 'cannot-wipe'],
    [{}, { ...RESET, erase: true }, 'data-unusable'],
  ])('is refused for %j and %j', async (traits, order, code) => {
    const phone = add({}, { recoveryAdb: 'none', ...traits });
    const job = start(phone, order);
    await leaveMenu(story, phone, job);
    expect(await job.ended).toMatchObject({ data: 'kept', error: { code } });
    expect([phone.runs, phone.hasOwnerData]).toEqual([[], true]);
  });

  test('by --no-apply is not verified, and never costs the system', async () => {
    const order = { ...WIPE, noApply: true };
    expect(await run(add(), order)).toMatchObject({
      outcome: 'staged',
      confirmed: false,
      wipe: { verified: false },
    });
    const phone = add({}, { systemPlace: 'data' });
    expect([(await run(phone, order)).error.code, phone.storage.inbox.size]).toEqual(['cannot-wipe', 0]);
  });
});
