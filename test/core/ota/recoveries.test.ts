import { expect, test } from 'vitest';
import { KiB, MiB } from '../../../core/limits.ts';
import { asking, FULL, practiceStory, UPDATE } from '../../support/practice-story.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;

test.each([5.1, 7.1, 9, 11])(
  'the run of a Halium %s recovery is followed, with its progress',
  async (halium) => {
    const phone = add({}, { halium });
    const job = start(phone, FULL);
    const applying = [];
    job.progress.progressed.on((progress) => progress.stage === 'applying' && applying.push(progress));
    phone.onUnpack = () => job.changed.until(() => applying.length > 0, job.signal);
    expect(await job.ended).toMatchObject({
      outcome: 'updated',
      confirmed: true,
      system: 'new',
      data: 'kept',
    });
    expect(applying.at(-1).total).toBeGreaterThan(300 * KiB);
    expect(applying.at(-1).done).toBe(applying.at(-1).total);
  },
);

test('a recovery with no adb is waited for with a word, and judged by the build that starts', async () => {
  const phone = add({}, { recoveryAdb: 'none' });
  story.timings.unseenMs = 50;
  const job = start(phone, UPDATE);
  const asked = asking(job);
  phone.onUpgraded = () => asked;
  expect(await job.ended).toMatchObject({ outcome: 'updated', confirmed: true });
  expect((await asked).instruction).toContain('no adb');
});

test('a job that finds a storage migration waits for it, and restarts nothing', async () => {
  const phone = add({}, { migratesStorage: true });
  await run(phone, { ...UPDATE, noApply: true });
  const migration = gate();
  phone.onMigrate = migration.pass;
  void phone.restart('recovery');
  await migration.reached;
  const job = start(phone, UPDATE);
  story.timings.promptMs = 1000;
  await new Promise((resolve) => job.progress.warned.on(resolve));
  migration.open();
  expect((await job.ended).error).toBeUndefined();
  expect([phone.build, phone.hasOwnerData, phone.reboots]).toEqual([3, true, ['recovery', 'booted']]);
});

test('a run that stopped before any change sends the phone back to its system', async () => {
  const phone = add({ build: 2 });
  phone.onUpgrade = () => Promise.reject(new Error('It stops here'));
  story.timings.promptMs = 500;
  expect(await run(phone, UPDATE)).toMatchObject({
    system: 'old',
    data: 'kept',
    error: { code: 'upgrader-failed' },
  });
  expect([phone.power, phone.build]).toEqual(['booted', 2]);
});

test.each([
  [{ failsAfterDone: true }, { outcome: 'updated', confirmed: true }],
  [{ failsAfterDone: true, alwaysStartsRecovery: true }, { error: { code: 'does-not-start' } }],
])('a finished phone that stays in recovery gets one restart: %j', async (traits, record) => {
  const phone = add({ build: 0 }, traits);
  story.timings.promptMs = 500;
  expect(await run(phone, UPDATE)).toMatchObject(record);
  expect(phone.reboots).toEqual(['recovery', 'booted']);
});

test('an image that cannot fit the system is refused, unless recovery is said to grow that', async () => {
  const phone = add({}, { systemBytes: 200 * KiB, growsSystemTo: 8 * MiB });
  expect([(await run(phone, FULL)).error.code, phone.runs]).toEqual(['system-too-small', []]);
  expect((await run(phone, { ...FULL, ignoreSystemSize: true })).outcome).toBe('updated');
});

test.each([
  [7.1, 'no-space'],
  [9, undefined],
])('the swap file of Halium %s counts against the cache: %s', async (halium, code) => {
  expect((await run(add({ build: 0 }, { halium, cacheBytes: 20 * MiB }), FULL)).error?.code).toBe(code);
});

test('a torn swap file is removed', async () => {
  const phone = add({}, { halium: 7.1 });
  phone.storage.inbox.set('SWAP.img', Buffer.alloc(KiB));
  expect((await run(phone, UPDATE)).outcome).toBe('updated');
});

test('a run that passes over a payload fails, though the new build starts', async () => {
  const phone = add({ build: 2 }, { cannotDecode: 'rootfs' });
  expect(await run(phone, UPDATE)).toMatchObject({
    system: 'unknown',
    error: { code: 'upgrader-failed', message: expect.stringContaining('xzcat: corrupted data') },
  });
  await phone.settled();
  expect([phone.build, phone.systemIsWhole]).toEqual([3, false]);
});
