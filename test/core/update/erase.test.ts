import { expect, test } from 'vitest';
import { isSafe } from '../../../core/ledger/known/safe.ts';
import { orderSchema } from '../../../core/order/schemas.ts';
import { holdEnd, practiceStory, RESET, UPDATE, WIPE } from '../../support/practice-story.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;
const ERASE = { ...RESET, erase: true };
const ERASED = { data: 'wiped', wipe: { method: 'overwrite', verified: true } };
const knownOf = (job) => story.station.stores.phoneRecords.viewOf(job.phone);

/** Starts an erase, and stops watching it a quarter of the way. */
async function leaveErasing(phone, order) {
  const held = gate();
  phone.onErase = (share) => share === 0.25 && held.pass();
  const job = start(phone, order);
  await held.reached;
  job.cancel();
  expect(await job.ended).toMatchObject({ data: 'unknown', wipe: { verified: false } });
  expect(isSafe(knownOf(job))).toBe(false);
  return held.open;
}

test('an erase shows its progress, and leaves nothing on the device', async () => {
  const phone = add({}, { discardsSecurely: true });
  const job = start(phone, ERASE);
  const shown = () => job.progress.running.find(({ stage }) => stage === 'wiping');
  phone.onErase = (share) =>
    share === 0.75 && job.changed.until(() => shown()?.done > shown()?.total / 2, job.signal);
  expect(await job.ended).toMatchObject({ ...ERASED, confirmed: true, wipe: { secureDiscard: true } });
  await phone.settled();
  expect([phone.power, phone.device.holdsOwnerData, isSafe(knownOf(job))]).toEqual(['booted', false, true]);
});

test.each([
  [{ formatsData: false }, ERASE, 'cannot-wipe'],
  [{ systemPlace: 'data' }, ERASE, 'cannot-wipe'],
  [{ systemPlace: 'data' }, { ...UPDATE, filter: 'delta', wipe: true, erase: true }, 'cannot-wipe'],
  [{ dataMounts: false }, ERASE, 'data-unusable'],
])('nothing is overwritten on %j by %j', async (traits, order, code) => {
  const phone = add({}, traits);
  expect(await run(phone, order)).toMatchObject({ data: 'kept', error: { code } });
  expect([phone.power, phone.hasOwnerData]).toEqual(['booted', true]);
});

test.each([{ systemPlace: 'data' }, { dataMounts: false }])(
  '%j is erased with a full image',
  async (traits) => {
    const phone = add({}, traits);
    const record = await holdEnd(phone, start(phone, { ...WIPE, erase: true })).ended;
    expect(record).toMatchObject({ ...ERASED, outcome: 'updated', system: 'new' });
    await phone.settled();
    expect([phone.power, phone.build, phone.device.holdsOwnerData]).toEqual(['booted', 3, false]);
  },
);

test('storage that keeps its data does not pass', async () => {
  const record = await run(add({}, { ignoresOverwrite: true }), ERASE);
  expect(record).toMatchObject({
    data: 'unknown',
    wipe: { verified: false },
    error: { code: 'wipe-failed' },
  });
});

test('the same order takes over an erase that still runs, and does not begin it again', async () => {
  const phone = add();
  const goOn = await leaveErasing(phone, ERASE);
  const shares = [];
  phone.onErase = (share) => shares.push(share);
  const job = start(phone, ERASE);
  await job.changed.until(() => job.progress.running.some(({ total }) => total), job.signal).then(goOn);
  expect(await job.ended).toMatchObject(ERASED);
  expect(Math.min(...shares)).toBeGreaterThan(0.25);
});

test('after a power cut only an erase finishes the phone, and a plain wipe says so', async () => {
  const phone = add();
  await leaveErasing(phone, ERASE);
  phone.onErase = undefined;
  await phone.restart('booted');
  expect(phone.power).toBe('dead');
  await phone.restart('recovery');
  expect((await run(phone, RESET)).error.remedy).toContain('erase it again');
  expect(await run(phone, ERASE)).toMatchObject(ERASED);
  await phone.settled();
  expect(phone.power).toBe('booted');
});

test.each([
  { ...UPDATE, erase: true },
  { ...UPDATE, powerOff: true },
  { ...WIPE, erase: true, noApply: true },
  { kind: 'install', wipe: false, erase: true },
])('%j is no order', (order) => {
  expect(orderSchema.safeParse(order).success).toBe(false);
});

test('an update does not take a half-erased phone out of recovery', async () => {
  const phone = add();
  const goOn = await leaveErasing(phone, ERASE);
  await phone.restart('recovery');
  goOn();
  await phone.settled();
  expect((await run(phone, { ...UPDATE, build: 0 })).error).toMatchObject({
    code: 'data-unusable',
    remedy: expect.stringContaining('erase it again'),
  });
  expect([phone.power, phone.runs]).toEqual(['recovery', []]);
});
