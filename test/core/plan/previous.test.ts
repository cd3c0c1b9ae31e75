import { expect, test } from 'vitest';
import { FULL, practiceStory, UPDATE } from '../../support/practice-story.ts';

const { add, run } = practiceStory();
const PREVIOUS = { kind: 'update', previous: true };

test('a phone goes back to what it had, however often it was reinstalled or sent back since', async () => {
  const phone = add();
  const { build, channel } = phone;
  expect((await run(phone, PREVIOUS)).error).toMatchObject({ code: 'unknown-build' });
  await run(phone, { kind: 'update', channel: 'devel' });
  await run(phone, { ...FULL, channel: 'devel' });
  expect(phone.channel).not.toBe(channel);
  expect(await run(phone, PREVIOUS)).toMatchObject({ outcome: 'updated', build, confirmed: true });
  expect(await run(phone, PREVIOUS)).toMatchObject({ outcome: 'up-to-date' });
  expect(phone).toMatchObject({ build, channel, hasOwnerData: true });
});

test('a phone whose update broke goes back from recovery', async () => {
  const phone = add();
  const { build } = phone;
  phone.onUnpack = () => Promise.reject(new Error('tar: write error'));
  expect(await run(phone, UPDATE)).toMatchObject({ outcome: 'failed', system: 'unknown' });
  phone.onUnpack = undefined;
  expect(await run(phone, PREVIOUS)).toMatchObject({ outcome: 'updated', build });
  expect(phone).toMatchObject({ build, systemIsWhole: true, hasOwnerData: true });
});
