import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { isSafe } from '../../../core/ledger/known/safe.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { startEach } from '../../../core/proposal/start.ts';
import { english } from '../../../core/text/message.ts';
import { presentResult } from '../../../core/words/result.ts';
import { isUntouched, practiceStory, reaching, RESET, UPDATE, WIPE } from '../../support/practice-story.ts';
import { SSH_KEY, WIFI, WIFI_PASSWORD } from '../../support/provisioning.ts';
import { scratch } from '../../support/scratch.ts';
import { gate } from '../../support/story.ts';

const story = practiceStory();
const { add, run } = story;
afterEach(() => void story.station.stores.hooks.delete('check'));

const KEYS = 'user-data/phablet/.ssh/authorized_keys';

function saved(text) {
  const path = join(scratch(), 'file');
  writeFileSync(path, text);
  return [path];
}

const farm = () => ({ developerMode: true, skipWizard: true, sshKeys: saved(SSH_KEY), wifi: saved(WIFI) });
const setCheck = (script) =>
  story.station.stores.hooks.set('check', { command: [process.execPath, '-e', script], timeoutSeconds: 60 });
const knownOf = ({ phone }) => story.station.stores.phoneRecords.viewByKey(phone);

test('a clean flash for a farm ends with the build read back, and stores no secret', async () => {
  const phone = add();
  const record = await run(phone, { ...WIPE, ...farm() });
  const flags = { developer_mode: 'set', ssh_key: 'set', wifi: 'set', skip_wizard: 'set' };
  expect(record).toMatchObject({
    outcome: 'updated',
    confirmed: true,
    data: 'wiped',
    flags,
    adbForced: true,
  });
  expect(String(phone.storage.data.get(KEYS))).toBe(`${SSH_KEY}\n`);
  expect(english(presentResult(record).advice)).toContain('whatever Settings says');
  const { stores } = story.station;
  expect(JSON.stringify([record, stores.traces.get(record.key), knownOf(record)])).not.toContain(
    WIFI_PASSWORD,
  );
});

test('provisioning keeps the data, adds a key once, and can take forced adb off again', async () => {
  const phone = add();
  await run(phone, { kind: 'provision', ...farm() });
  const record = await run(phone, { kind: 'provision', ...farm() });
  expect(record).toMatchObject({
    outcome: 'provisioned',
    confirmed: true,
    system: 'old',
    data: 'kept',
    build: 1,
  });
  expect([phone.hasOwnerData, String(phone.storage.data.get(KEYS))]).toEqual([true, `${SSH_KEY}\n`]);
  const closed = await run(phone, { kind: 'provision', removeForcedAdb: true });
  expect([closed.outcome, closed.adbForced]).toEqual(['provisioned', undefined]);
  expect(['.force-adb', '.force-ssh'].filter((name) => phone.storage.data.has(name))).toEqual([]);
});

test('a private key stops the job before the phone is touched', async () => {
  const phone = add();
  const record = await run(phone, { ...WIPE, sshKeys: saved('-----BEGIN OPENSSH PRIVATE KEY-----\n') });
  expect([record.error.message, isUntouched(phone)]).toEqual([expect.stringContaining('private key'), true]);
});

test.each([
  ['an update', { ...WIPE, production: true }, 'updated', 3],
  ['a reset', { kind: 'production-reset' }, 'reset', 1],
])('the boot test of %s checks the started phone, and leaves no way in', async (_, order, outcome, build) => {
  const phone = add();
  setCheck('console.log("modem=ok")');
  const record = await run(phone, { ...order, bootTest: true, powerOff: true });
  expect(record).toMatchObject({
    outcome,
    build,
    confirmed: true,
    check: { passed: true },
    fields: { modem: 'ok' },
  });
  await phone.settled();
  expect([record.adbForced, phone.data.adb, phone.power]).toEqual([undefined, 'off', 'off']);
  expect(phone.flags).toContain('factory_wipe');
});

test('a phone that fails its check with adb forced on is not ready until it is wiped', async () => {
  const phone = add();
  setCheck('console.log("No modem."); process.exit(1)');
  const failed = await run(phone, { ...WIPE, bootTest: true });
  expect(failed).toMatchObject({ error: { code: 'check-failed' }, system: 'new', adbForced: true });
  story.station.stores.hooks.delete('check');
  await run(phone, UPDATE);
  expect(isSafe(knownOf(failed))).toBe(false);
  await run(phone, RESET);
  expect(isSafe(knownOf(failed))).toBe(true);
});

test('an install for all phones takes the one that it left at its first start, and no other', async () => {
  const order = { kind: 'install', channel: 'stable', bootTest: true };
  const [phone, other] = [add(), add()];
  setCheck('process.exit(1)');
  expect(await run(phone, order)).toMatchObject({ error: { code: 'check-failed' }, adbForced: true });
  story.station.stores.hooks.delete('check');
  const phones = [phone, other].map(({ serial }) => new Phone(story.station.phones, serial));
  const { jobs, skipped } = await startEach(story.station, { order, phones, selection: 'all' }, 'wipe');
  const records = await Promise.all(jobs.map(({ ended }) => ended));
  expect(records).toMatchObject([{ serial: phone.serial, outcome: 'installed', confirmed: true }]);
  expect([isSafe(knownOf(records[0])), skipped.length, other.hasOwnerData]).toEqual([true, 1, true]);
});

test('an install whose last wipe fails says that the phone stays in recovery', async () => {
  const phone = add();
  phone.onUpgraded = () => void (phone.traits.undeletable = ['.force-adb']);
  expect(await run(phone, { kind: 'install', channel: 'stable', bootTest: true })).toMatchObject({
    error: { code: 'wipe-failed' },
    adbForced: true,
    warnings: expect.arrayContaining([expect.stringContaining('stays in recovery')]),
  });
});

test('an install that cannot begin its last wipe starts the new system again', async () => {
  const phone = add();
  phone.onUpgraded = () => void (phone.traits.dataMounts = false);
  const record = await run(phone, { kind: 'install', channel: 'stable', bootTest: true });
  await phone.settled();
  expect([record.error.code, record.adbForced, phone.power]).toEqual(['data-unusable', true, 'booted']);
});

test.each([WIPE, { kind: 'install', channel: 'stable' }])(
  "the try that takes over the run of %j has the first one's erase, and its own fields",
  async (given) => {
    const [phone, held] = [add(), gate()];
    const order = { ...given, erase: true, developerMode: true };
    phone.onUnpack = held.pass;
    const first = story.start(phone, order, { fields: { ticket: '1', shelf: 'A' } });
    await held.reached;
    first.cancel();
    await first.ended;
    const second = story.start(phone, order, { fields: { ticket: '2' } });
    await reaching(second, 'applying');
    held.open();
    expect(await second.ended).toMatchObject({
      confirmed: true,
      wipe: { method: 'overwrite', verified: true },
      flags: { developer_mode: 'set' },
      fields: { ticket: '2', shelf: 'A' },
    });
  },
);

test('a backup does not let a phone that is up to date pass without its check', async () => {
  setCheck('process.exit(1)');
  const record = await run(add({ build: 3 }), { ...UPDATE, backup: true, backupFolder: scratch() });
  expect(record.error.code).toBe('check-failed');
});

test('a phone that does not start fails its boot test', async () => {
  const phone = add({}, { alwaysStartsRecovery: true });
  story.giveUpSoon();
  expect(await run(phone, { ...RESET, bootTest: true })).toMatchObject({ error: { code: 'does-not-start' } });
});
