import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { unxz } from '../../../core/archive/xz.ts';
import { never } from '../../../core/async/wait.ts';
import { vouch } from '../../../core/job/vouch.ts';
import { Line } from '../../../core/line/line.ts';
import { supportBundle } from '../../../core/reports/support-bundle.ts';
import { failure } from '../../support/failure.ts';
import {
  asking,
  FULL,
  holdEnd,
  leaveMenu,
  practiceStory,
  reaching,
  RESET,
  UPDATE,
  WIPE,
} from '../../support/practice-story.ts';
import { scratch } from '../../support/scratch.ts';
import { eventually, gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;

const setHook = (event, script, ...words) =>
  story.station.stores.hooks.set(event, {
    command: [process.execPath, '-e', script, ...words],
    timeoutSeconds: 60,
  });

/** Gives a test for whether the success hook has run. */
function watchSuccess() {
  const mark = join(scratch(), 'ran');
  setHook('success', 'fs.writeFileSync(process.argv[1], "")', mark);
  return () => existsSync(mark);
}

/** Starts an order, and stops watching while recovery runs it. Gives what lets the run go on. */
async function leaveRunning(phone, order) {
  const held = gate();
  phone.onUnpack = held.pass;
  const job = start(phone, order);
  await held.reached;
  job.cancel();
  expect(await job.ended).toMatchObject({ outcome: 'failed', system: 'unknown' });
  return held.open;
}

test('an update with a wipe passes, though the phone has no adb to give its build', async () => {
  const [phone, hookRan] = [add(), watchSuccess()];
  const record = await holdEnd(phone, start(phone, WIPE)).ended;
  expect(record).toMatchObject({ outcome: 'updated', confirmed: false, system: 'new', data: 'wiped' });
  expect(hookRan()).toBe(true);
});

test("an earlier run's log that adb cannot remove confirms no run", async () => {
  const phone = add({}, { logsRemovable: false });
  await run(phone, UPDATE);
  const lost = start(phone, FULL);
  lost.progress.progressed.on(({ stage }) => {
    if (stage !== 'rebooting') return;
    story.giveUpSoon();
    phone.storage.inbox.delete('ubuntu_command');
  });
  expect([(await lost.ended).outcome, phone.runs.length]).toEqual(['failed', 1]);
});

test('a phone that loses power after the format does not pass, and can be run again', async () => {
  const [phone, hookRan] = [add(), watchSuccess()];
  phone.onUpgrade = (line) => line === 'mount system' && (story.giveUpSoon(), phone.switchOff());
  expect(await run(phone, WIPE)).toMatchObject({
    outcome: 'failed',
    system: 'unknown',
    data: 'wiped',
    error: { code: 'outcome-unknown' },
  });
  expect(hookRan()).toBe(false);

  story.bePatient();
  phone.onUpgrade = undefined;
  await phone.restart('recovery');
  expect(await holdEnd(phone, start(phone, WIPE)).ended).toMatchObject({ system: 'new', data: 'wiped' });
});

test('a person can vouch for an end that was not seen, and for no other', async () => {
  const [phone, hookRan] = [add({}, { recoveryAdb: 'none' }), watchSuccess()];
  const confirm = () => vouch(story.station.stores, phone.serial, 'Ana', never());
  const job = start(phone, RESET);
  await leaveMenu(story, phone, job);
  await asking(job);
  expect(await confirm()).toMatchObject({
    outcome: 'reset',
    confirmed: false,
    data: 'wiped',
    wipe: { verified: false },
    vouched: { by: 'Ana' },
  });
  expect(hookRan()).toBe(false);
  await expect(confirm()).rejects.toThrow(failure('usage', 'does not need to be confirmed'));
});

test("an earlier run of the same order is this order's result", async () => {
  const phone = add();
  const goOn = await leaveRunning(phone, UPDATE);
  const job = start(phone, UPDATE);
  await reaching(job, 'applying').then(goOn);
  expect([(await job.ended).outcome, phone.runs.length]).toEqual(['updated', 1]);
});

test('an earlier run of another order is only waited for', async () => {
  const phone = add();
  const goOn = await leaveRunning(phone, UPDATE);
  const job = start(phone, { ...UPDATE, channel: 'devel' });
  await reaching(job, 'applying').then(goOn);
  expect(await job.ended).toMatchObject({ outcome: 'updated', channel: 'devel', build: phone.build });
  expect([phone.channel, phone.runs.length]).toEqual(['devel', 2]);
});

test('a wipe that is left waiting is called a wipe, by its own job and by later ones', async () => {
  const phone = add({ build: 3 }, { recoveryAdb: 'none' });
  const job = start(phone, RESET);
  await leaveMenu(story, phone, job);
  phone.traits.ignoresReboot = true;
  await reaching(job, 'rebooting');
  await phone.setPlugged(false);
  job.cancel();
  expect(await job.ended).toMatchObject({
    data: 'unknown',
    error: { remedy: expect.stringContaining('A wipe') },
  });

  await phone.setPlugged(true);
  const warnings = [expect.stringContaining('A wipe is still set')];
  expect(await run(phone, UPDATE)).toMatchObject({ outcome: 'up-to-date', data: 'unknown', warnings });
});

test("a job that fails leaves an earlier job's commands where they are", async () => {
  const phone = add();
  await run(phone, { ...UPDATE, noApply: true });
  const staged = [...phone.storage.inbox.keys()];
  phone.traits.battery = 1;
  expect((await run(phone, WIPE)).error.code).toBe('low-battery');
  expect([...phone.storage.inbox.keys()]).toEqual(expect.arrayContaining([...staged, 'ubuntu_command']));
});

test('an apply hook that fails after the phone has restarted takes nothing back', async () => {
  const [phone, mark] = [add(), join(scratch(), 'restarted')];
  setHook('apply', 'setInterval(() => fs.existsSync(process.argv[1]) && process.exit(1), 10)', mark);
  const job = start(phone, UPDATE);
  const held = gate();
  phone.onUpgrade = held.pass;
  await reaching(job, 'rebooting');
  void phone.restart('recovery');
  await held.reached;
  writeFileSync(mark, '');
  await reaching(job, 'applying').then(held.open);
  expect(await job.ended).toMatchObject({
    outcome: 'updated',
    warnings: [expect.stringContaining('apply hook')],
  });
});

test("a support bundle holds neither a hook's arguments nor its output", async () => {
  const phone = add();
  setHook('apply', 'console.error("printed", process.argv[1]); process.exit(1)', 'secret-token');
  expect((await run(phone, UPDATE)).error.message).toContain('secret-token');
  const bundle = String(await buffer(unxz([await supportBundle(story.station, phone.serial, never())])));
  expect(bundle).toContain('hook-failed');
  expect(bundle).not.toContain('secret-token');
});

test('a line keeps the server that it was armed with', async () => {
  const { stores, channel } = story.station;
  const line = await Line.arm(story.station, { order: UPDATE }, true);
  onTestFinished(() => (line.drain(), stores.settings.set('profile', 'Practice'), line.stopped));
  stores.profiles.set('Other', { address: scratch(), archiveMaster: channel.rootPath });
  stores.settings.set('profile', 'Other');
  add();
  await eventually(() => expect(line.view.passed + line.view.failed).toBe(1));
  expect(line.view.passed).toBe(1);
});
