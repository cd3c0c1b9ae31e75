import { expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { dismiss } from '../../../core/home/remember.ts';
import { vouch } from '../../../core/job/vouch.ts';
import { noteReading } from '../../../core/ota/note-reading.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { asking, FULL, practiceStory, reaching, RESET, UPDATE, WIPE } from '../../support/practice-story.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;

const knownOf = ({ phone }) => story.station.stores.phoneRecords.viewByKey(phone);

/** Runs an order whose run of recovery stops after the format. */
async function breakSystem(phone, order) {
  phone.onUpgrade = (line) =>
    line === 'mount system' && phone.storage.inbox.set('version-3.tar.xz', Buffer.from('x'));
  const record = await run(phone, order);
  phone.onUpgrade = undefined;
  expect([record.outcome, record.system, phone.systemIsWhole]).toEqual(['failed', 'unknown', false]);
  return record;
}

test.each([undefined, '0123456789ABCDEF'])(
  'a retry on an absent phone (%s) undoes nothing that was known',
  async (serial) => {
    const phone = add({}, serial && { serial });
    const first = await breakSystem(phone, WIPE);
    await phone.setPlugged(false);
    story.giveUpSoon();
    expect(await run(phone, WIPE)).toMatchObject({ phone: first.phone, system: 'unknown', data: 'wiped' });
    expect(knownOf(first)).toMatchObject({
      system: 'unknown',
      data: 'wiped',
      unfinished: { key: first.key },
    });
  },
);

test('a wipe of a half-written phone does not pass, and a full image mends it', async () => {
  const phone = add();
  await breakSystem(phone, FULL);
  expect(await run(phone, RESET)).toMatchObject({ outcome: 'failed', system: 'unknown' });
  await phone.restart('recovery');
  const mended = await run(phone, { ...UPDATE, wipe: true });
  expect(knownOf(mended)).toEqual({ system: 'new', data: 'wiped', wipeIsSet: false, unfinished: null });
});

test('a wipe that was not done stays unfinished through an update, until it is dismissed', async () => {
  const phone = add({}, { battery: 1 });
  const wipe = await run(phone, WIPE);
  phone.traits.battery = 90;
  expect((await run(phone, UPDATE)).outcome).toBe('updated');
  expect(knownOf(wipe).unfinished.key).toBe(wipe.key);
  await dismiss(story.station.stores, wipe.phone);
  expect(knownOf(wipe).unfinished).toBe(null);
});

test('a job that stopped watching ends well once the new build is read', async () => {
  const [phone, held] = [add(), gate()];
  phone.onUnpack = held.pass;
  const job = start(phone, UPDATE);
  await held.reached;
  job.cancel();
  const { id } = await job.ended;
  held.open();
  await phone.settled();
  const { stores, phones } = story.station;
  const later = new Phone(phones, phone.serial);
  await noteReading(stores, later, await later.read(never()));
  expect(await stores.ledger.history.get(id)).toMatchObject({
    outcome: 'updated',
    build: 3,
    confirmed: true,
  });
  expect(knownOf(job.record)).toMatchObject({ system: 'new', unfinished: null });
});

test("a person's word settles the phone's record too", async () => {
  const phone = add({}, { recoveryAdb: 'none' });
  const held = gate();
  phone.onUnpack = held.pass;
  story.timings.unseenMs = 50;
  await asking(start(phone, UPDATE));
  const record = await vouch(story.station.stores, phone.serial, 'Ana', never());
  held.open();
  expect(knownOf(record)).toEqual({ system: 'new', data: 'kept', wipeIsSet: false, unfinished: null });
});

test.each([
  ['deleted', (inbox, name) => inbox.delete(name)],
  ['changed', (inbox, name) => inbox.set(name, Buffer.alloc(inbox.get(name).length))],
])('an image that is %s during a pause is copied again before the commit', async (_, harm) => {
  const phone = add();
  const job = start(phone, FULL);
  await reaching(job, 'verifying');
  job.setPaused(true);
  await job.changed.until(() => job.record.files.length > 0, job.signal);
  harm(phone.storage.inbox, job.record.files[0].name);
  job.setPaused(false);
  expect(await job.ended).toMatchObject({
    outcome: 'updated',
    warnings: [expect.stringContaining('copies it again')],
  });
  expect([phone.systemIsWhole, phone.runs.length]).toEqual([true, 1]);
});
