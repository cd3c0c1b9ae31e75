import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { unxz } from '../../../core/archive/xz.ts';
import { never } from '../../../core/async/wait.ts';
import { readDescription } from '../../../core/backup/read.ts';
import { KiB } from '../../../core/limits.ts';
import { supportBundle } from '../../../core/reports/support-bundle.ts';
import { FULL, practiceStory, reaching, RESET, UPDATE } from '../../support/practice-story.ts';
import { scratch } from '../../support/scratch.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, start, run } = story;

const CALIBRATION = 'android-data/nvram/calibration';
const MACHINE_ID = 'system-data/etc/machine-id';
const DIARY = 'user-data/phablet/diary.txt';

const filesOf = ({ storage: { data } }) =>
  Object.fromEntries(
    [...data.keys()].filter((path) => path[0] !== '.').map((path) => [path, String(data.get(path))]),
  );
const put = (phone, files) =>
  Object.entries(files).forEach(([path, text]) => phone.storage.data.set(path, Buffer.from(text as string)));

async function backUp(phone, order = {}) {
  const record = await run(phone, { kind: 'backup', backupFolder: scratch(), ...order });
  expect(record).toMatchObject({ outcome: 'backed-up', confirmed: true, system: 'old', data: 'kept' });
  await phone.settled();
  return record.backup;
}

test('a backup changes nothing, and a restore brings a wiped phone back', async () => {
  const phone = add();
  put(phone, { [DIARY]: 'Dear diary', 'user-data/phablet/.cache/thumbnail': 'x', 'media/song': 'la' });
  const before = filesOf(phone);
  const file = await backUp(phone, { passphrase: 'open sesame' });
  expect([phone.power, filesOf(phone)]).toEqual(['booted', before]);
  const description = await readDescription({ path: file, passphrase: 'open sesame' });
  expect(description).toMatchObject({
    serial: phone.serial,
    build: phone.build,
    channel: 'stable',
    scope: 'all',
  });

  await run(phone, RESET);
  await phone.restart('recovery');
  put(phone, { 'user-data/newer': 'x' });
  const record = await run(phone, { kind: 'restore', file, passphrase: 'open sesame' });
  expect(record).toMatchObject({ outcome: 'restored', confirmed: true, data: 'kept', warnings: [] });
  await phone.settled();
  delete before['user-data/phablet/.cache/thumbnail'];
  expect([phone.power, filesOf(phone)]).toEqual(['booted', before]);
  const bundle = String(await buffer(unxz([await supportBundle(story.station, phone.serial, never())])));
  expect(/diary|sesame/.exec(bundle)?.[0]).toBeUndefined();
});

test('another phone keeps its own container and machine id', async () => {
  const [first, second] = [add(), add()];
  put(first, { [DIARY]: 'first', [MACHINE_ID]: 'first', [CALIBRATION]: 'first' });
  put(second, { [DIARY]: 'second', [MACHINE_ID]: 'second', [CALIBRATION]: 'second' });
  const { warnings } = await run(second, { kind: 'restore', file: await backUp(first) });
  expect(filesOf(second)).toMatchObject({
    [DIARY]: 'first',
    [MACHINE_ID]: 'second',
    [CALIBRATION]: 'second',
  });
  expect(warnings).toEqual([expect.stringContaining('nothing shows that this is the same phone')]);
});

test('a phone with no serial of its own is known again after a wipe', async () => {
  const phone = add({}, { serial: '0123456789ABCDEF' });
  await phone.restart('recovery');
  const file = await backUp(phone);
  expect(phone.power).toBe('recovery');
  await run(phone, RESET);
  await phone.restart('recovery');
  await run(phone, { kind: 'restore', file });
  expect(filesOf(phone)[CALIBRATION]).toBe('Radio');
});

test('an encrypted home fails the backup and what follows, and can be saved from the started phone', async () => {
  const phone = add({}, { encryptedHome: true });
  put(phone, { [DIARY]: 'Dear diary' });
  const backupFolder = scratch();
  const { error, data } = await run(phone, { ...RESET, backup: true, backupFolder });
  expect(error).toMatchObject({ code: 'backup-incomplete', remedy: expect.stringContaining('--home-only') });
  expect(error.message).toMatch(/in \/data\/user-data\/phablet, .* encrypted/);
  expect([data, phone.hasOwnerData, phone.power, readdirSync(backupFolder)]).toEqual([
    'kept',
    true,
    'booted',
    [],
  ]);

  const restarts = phone.reboots.length;
  const file = await backUp(phone, { homeOnly: true });
  expect([phone.reboots.length, file]).toEqual([restarts, expect.stringContaining('home-only-')]);
  const other = add();
  put(other, { 'system-data/opt/app': 'stays', 'user-data/phablet/old': 'goes' });
  await run(other, { kind: 'restore', file });
  expect(filesOf(other)).toMatchObject({ [DIARY]: 'Dear diary', 'system-data/opt/app': 'stays' });
  expect(filesOf(other)).not.toHaveProperty(['user-data/phablet/old']);
});

test.each([
  ['updated', UPDATE, 1],
  ['up-to-date', UPDATE, 3],
  ['staged', { ...UPDATE, noApply: true }, 1],
  ['updated', { ...FULL, wipe: true }, 1],
  ['installed', { kind: 'install', channel: 'stable' }, 1],
])(
  'a job that ends %s makes its backup first, and leaves the phone started',
  async (outcome, order, build) => {
    const phone = add({ build });
    const record = await run(phone, { ...order, backup: true, backupFolder: scratch() });
    expect([record.error, record.outcome]).toEqual([undefined, outcome]);
    expect(readFileSync(record.backup).includes('A photo')).toBe(true);
    await phone.settled();
    expect(phone.power).toBe('booted');
  },
);

test('a job that cannot succeed, or has nowhere to write, does not restart the phone', async () => {
  const phone = add();
  const file = join(scratch(), 'file');
  writeFileSync(file, '');
  const unknown = await run(phone, { ...UPDATE, channel: 'nowhere', backup: true });
  const unwritable = await run(phone, { ...UPDATE, backup: true, backupFolder: file });
  expect([unknown.error.code, unwritable.error.code, phone.reboots]).toEqual([
    'unknown-channel',
    'host-storage',
    [],
  ]);
});

test('the second try of a wipe keeps the backup from before it', async () => {
  const phone = add();
  const order = { ...FULL, wipe: true, backup: true, backupFolder: scratch() };
  phone.onUnpack = () => Promise.reject(new Error('tar: write error'));
  const first = await run(phone, order);
  phone.onUnpack = undefined;
  expect(first).toMatchObject({ outcome: 'failed', data: 'wiped', backup: expect.any(String) });
  expect(await run(phone, order)).toMatchObject({ outcome: 'updated', backup: first.backup });
  expect(readdirSync(order.backupFolder)).toHaveLength(1);
});

test.each([
  ['kept the data', FULL, 0],
  ['wiped it two days ago', { ...FULL, wipe: true }, 48],
])('a wipe does not rest on the backup of an unfinished job that %s', async (_, order, hours) => {
  const phone = add();
  const backup = { backup: true, backupFolder: scratch() };
  phone.onUnpack = () => Promise.reject(new Error('tar: write error'));
  await run(phone, { ...order, ...backup });
  phone.onUnpack = undefined;
  phone.storage.data.set(DIARY, Buffer.from('Written since'));
  const later = Date.now() + hours * 3_600_000;
  const clock = vi.spyOn(Date, 'now').mockReturnValue(later);
  onTestFinished(() => clock.mockRestore());
  const record = await run(phone, { ...RESET, ...backup });
  expect(readFileSync(record.backup).includes('Written since')).toBe(true);
});

test('a try that finds recovery still at work follows it, and makes no second backup', async () => {
  const [phone, held] = [add(), gate()];
  const order = { ...FULL, backup: true, backupFolder: scratch() };
  phone.onUnpack = held.pass;
  const first = start(phone, order);
  await held.reached;
  first.cancel();
  const { backup } = await first.ended;
  const second = start(phone, order);
  await reaching(second, 'applying');
  held.open();
  expect(await second.ended).toMatchObject({ outcome: 'updated', backup });
});

test('a cancelled backup leaves no file, and the phone is started again', async () => {
  const phone = add();
  const backupFolder = scratch();
  const job = start(phone, { kind: 'backup', backupFolder });
  await reaching(job, 'backing-up');
  job.cancel();
  expect((await job.ended).error.code).toBe('cancelled');
  await phone.settled();
  expect([phone.power, readdirSync(backupFolder)]).toEqual(['booted', []]);
});

test('a damaged backup, and one that does not fit, change nothing', async () => {
  const phone = add();
  phone.storage.data.set('user-data/film', randomBytes(300 * KiB));
  const file = await backUp(phone);
  const small = add({}, { dataBytes: 200 * KiB });
  const before = filesOf(small);
  expect(await run(small, { kind: 'restore', file })).toMatchObject({
    data: 'kept',
    error: { code: 'no-space' },
  });
  expect([small.power, filesOf(small)]).toEqual(['booted', before]);

  const bytes = readFileSync(file);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(file, bytes);
  const restarts = phone.reboots.length;
  expect(await run(phone, { kind: 'restore', file })).toMatchObject({
    data: 'kept',
    error: { code: 'bad-backup' },
  });
  expect(phone.reboots).toHaveLength(restarts);
});

test('a restore that reads back wrongly fails, stays in recovery, and passes the next time', async () => {
  const phone = add();
  put(phone, { [DIARY]: 'Dear diary' });
  const file = await backUp(phone);
  const job = start(phone, { kind: 'restore', file });
  job.progress.progressed.on(({ stage }) => stage === 'verifying' && put(phone, { [DIARY]: 'Dear dairy' }));
  const { error, data } = await job.ended;
  expect([error.code, data, phone.power]).toEqual(['restore-failed', 'unknown', 'recovery']);
  expect(error.message).toBe('1 file in /data/user-data/phablet is not as the backup has it.');
  expect(await run(phone, { kind: 'restore', file })).toMatchObject({ outcome: 'restored', data: 'kept' });
  expect(filesOf(phone)[DIARY]).toBe('Dear diary');
});

test.each([
  ['format-1.tar', undefined],
  ['format-1.tar.gpg', 'open sesame'],
])('%s, as the first release wrote it, is restored', async (name, passphrase) => {
  const phone = add();
  const file = join(import.meta.dirname, '../../fixtures/backups', name);
  expect(await run(phone, { kind: 'restore', file, passphrase })).toMatchObject({ outcome: 'restored' });
  expect(filesOf(phone)['user-data/phablet/Documents/Übersicht.txt']).toBe('Kept since format 1.\n');
});
