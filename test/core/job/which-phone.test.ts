import { describe, expect, onTestFinished, test } from 'vitest';
import { Line } from '../../../core/line/line.ts';
import {
  asking,
  FULL,
  holdEnd,
  isUntouched,
  practiceStory,
  reaching,
  RESET,
  UPDATE,
  WIPE,
} from '../../support/practice-story.ts';
import { eventually } from '../../support/story.ts';

const PLACEHOLDER = '0123456789ABCDEF';
const story = practiceStory();
const { add, start, run } = story;

function swap(phone, traits = {}) {
  void phone.setPlugged(false);
  return add(traits, { serial: phone.traits.serial, port: phone.port });
}

test.each([PLACEHOLDER, 'TWIN'])(
  "a phone with the serial %s is not wiped in another's place",
  async (serial) => {
    const phone = add({}, { serial });
    const job = start(phone, WIPE);
    await reaching(job, 'pushing');
    story.giveUpSoon();
    const other = swap(phone);
    expect(await job.ended).toMatchObject({
      outcome: 'failed',
      data: 'kept',
      error: { code: 'disconnected' },
    });
    expect(isUntouched(other)).toBe(true);
  },
);

test('a phone that was listed beside it is not wiped after a move to its port', async () => {
  const [phone, other] = [add({}, { cacheWritable: false, ignoresReboot: true }), add({ build: 0 })];
  story.giveUpSoon();
  const job = start(phone, WIPE);
  await reaching(job, 'rebooting');
  await asking(job);
  await phone.setPlugged(false);
  await other.moveTo(phone.port);
  expect([(await job.ended).outcome, isUntouched(other)]).toEqual(['failed', true]);
});

test("a phone that has the new build does not confirm another's job, which goes on when that is back", async () => {
  const phone = add({}, { serial: PLACEHOLDER });
  const job = start(phone, UPDATE);
  let other;
  phone.onUnpack = () => void (other ??= swap(phone, { build: 3 }));
  expect(await asking(job)).toMatchObject({ title: 'Plug the first phone in again' });
  story.station.phones.remove(other.id);
  await phone.setPlugged(true);
  expect(await job.ended).toMatchObject({ outcome: 'updated', confirmed: true });
  expect([phone.build, isUntouched(other)]).toEqual([3, true]);
});

test('phones that share a serial in recovery are each followed on their port', async () => {
  const phones = ['dinghy', 'schooner'].map((model) => add({ model }, { recoverySerial: PLACEHOLDER }));
  const records = await Promise.all(phones.map((phone) => run(phone, { ...FULL, fromRecovery: true })));
  expect(records).toMatchObject([
    { model: 'dinghy', confirmed: true },
    { model: 'schooner', confirmed: true },
  ]);
});

test('a phone with a serial of its own may move to another port', async () => {
  const phone = add();
  phone.onUnpack = () => phone.moveTo('2-4');
  expect(await run(phone, UPDATE)).toMatchObject({ outcome: 'updated', confirmed: true });
});

test('a recovery with no serial of its own is known again by an id that shows only once its cache is mounted', async () => {
  const phone = add({ build: 0 }, { serial: PLACEHOLDER, recoveryCache: 'unmounted' });
  const order = { ...FULL, channel: 'stable' };
  const first = await run(phone, order);
  await phone.restart('recovery');
  expect(await run(phone, order)).toMatchObject({ outcome: 'updated', phone: first.phone });
  story.station.phones.remove(phone.id);
});

test.each(['Zoë 1', ''])('the serial %j works', async (serial) => {
  expect(await run(add({}, { serial }), UPDATE)).toMatchObject({ serial, outcome: 'updated' });
});

test('a shared serial alone names no phone', async () => {
  const phones = [add({}, { serial: 'SHARED' }), add({}, { serial: 'SHARED' })];
  const { error } = await story.station.start('SHARED', WIPE).ended;
  expect([error.code, phones.every(isUntouched)]).toEqual(['duplicate-serial', true]);
});

test('a locked screen is named, and the job goes on once it is unlocked', async () => {
  const phone = add({}, { locked: true });
  const job = start(phone, UPDATE);
  expect(await asking(job)).toMatchObject({ title: 'Unlock the phone' });
  phone.traits.locked = false;
  expect((await job.ended).outcome).toBe('updated');
});

test.each(['several', 'all'])("one of %s phones does not get another model's images", async (selection) => {
  const phone = add({ model: 'schooner' });
  const { error } = await run(phone, { ...FULL, device: 'dinghy' }, { selection });
  expect([error.code, isUntouched(phone)]).toEqual(['wrong-model', true]);
});

test("a phone that is named alone gets another model's images with a warning", async () => {
  const record = await run(add({ model: 'schooner', build: 0 }), { ...FULL, device: 'dinghy' });
  expect(record).toMatchObject({ outcome: 'updated', warnings: [expect.stringContaining('is a schooner')] });
});

test('a line does each phone that has a placeholder serial, and leaves Android alone', async () => {
  const line = await Line.arm(story.station, { order: UPDATE }, true);
  onTestFinished(() => (line.drain(), line.stopped));
  const android = add({}, { android: true });
  for (const passed of [1, 2]) {
    const phone = add({}, { serial: PLACEHOLDER, port: '3-1' });
    await eventually(() => expect(line.view.passed).toBe(passed));
    expect(phone.build).toBe(3);
    story.station.phones.remove(phone.id);
  }
  expect(isUntouched(android)).toBe(true);
});

describe('a wiping line', () => {
  async function wipeFirst(traits, details) {
    const line = await Line.arm(story.station, { order: RESET }, true);
    onTestFinished(() => (line.drain(), line.stopped));
    onTestFinished(story.station.started.on((job) => holdEnd(story.station.phones.handsets.at(-1), job)));
    const first = add(traits, details);
    await eventually(() => expect(line.view.passed).toBe(1));
    await first.settled();
    return { line, first };
  }
  const standings = (line) => line.view.standings.map(({ standing }) => standing);

  test.each(['SAME-1', PLACEHOLDER])(
    'tells phones with the serial %s apart by a cache that it must mount',
    async (serial) => {
      const details = { serial, recoveryCache: 'unmounted' };
      const { line, first } = await wipeFirst({ build: 0 }, details);
      await first.restart('recovery');
      await eventually(() => expect(standings(line)).toEqual(['done']));
      story.station.phones.remove(first.id);
      const second = add({ build: 0 }, details);
      await eventually(() => expect(line.view.passed).toBe(2));
      expect([first.reboots, second.hasOwnerData]).toEqual([['booted', 'recovery'], false]);
    },
  );

  test.each([{ serial: 'SAME-2' }, { serial: PLACEHOLDER, machineId: 'built-into-the-image' }])(
    'does not call a second phone done where only recovery can tell: %j',
    async (same) => {
      const details = { ...same, cacheWritable: false };
      const { line, first } = await wipeFirst({}, details);
      story.station.phones.remove(first.id);
      const second = add({}, details);
      await eventually(() => expect(standings(line)).toEqual(['waiting']));
      await second.restart('recovery');
      await eventually(() => expect(line.view.passed).toBe(2));
      expect(second.hasOwnerData).toBe(false);
    },
  );
});
