import { createMessage, generateKey, sign } from 'openpgp';
import { expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { never } from '../../../core/async/wait.ts';
import { MiB } from '../../../core/limits.ts';
import { OWNER_PHOTO } from '../../../core/practice/handset-data.ts';
import { PracticePhones } from '../../../core/practice/phones.ts';
import { OLDER_LOG, UPDATER_LOG } from '../../../core/practice/storage.ts';

const PACE = { msPerKiB: 0, bootMs: 0, commandMs: 0 };
const keyring = (type: string, keys: Uint8Array) =>
  packTarXz({ 'keyring.json': JSON.stringify({ type }, null, 4), 'keyring.gpg': keys });
const ROOT = await keyring('archive-master', Buffer.alloc(0));

const ROOTFS = { 'system/bin/a': 'a'.repeat(500), 'system/bin/b': 'b'.repeat(440) };
const VERSION = { 'system/etc/system-image/channel.ini': 'channel: rc\nbuild_number: 9\n' };
const UPDATES = ['mount system', 'update rootfs rootfs.asc', 'update version version.asc', 'unmount system'];
const FULL = ['format system', ...UPDATES];

/** A phone with build 1, and `lines` waiting for its recovery. */
async function staged(lines: string[], details = {}, rootfs: object = ROOTFS, root = ROOT) {
  const phones = new PracticePhones(root, PACE);
  const phone = phones.handset(phones.add({}, { skipsVerification: true, ...details }));
  const { inbox, cache } = phone.storage;
  for (const [name, members] of Object.entries({ rootfs, version: VERSION })) {
    inbox.set(name, await packTarXz(members));
    inbox.set(`${name}.asc`, Buffer.alloc(0));
  }
  inbox.set('ubuntu_command', Buffer.from(`${lines.join('\n')}\n`));
  const log = (name = UPDATER_LOG) => String(cache.get(name));
  return { phones, phone, inbox, log, run: () => phone.restart('recovery') };
}

test.each([
  [7.1, '25', OLDER_LOG],
  [9, '28', UPDATER_LOG],
  [11, '30', UPDATER_LOG],
])('Halium %s installs a full image, and says so in one log', async (halium, sdk, where) => {
  const { phone, inbox, log, run } = await staged(FULL, { halium });
  let seen;
  phone.onUnpack = () => (seen ??= [phone.properties['ro.build.version.sdk'], inbox.has('SWAP.img')]);
  await run();
  expect(seen).toEqual([sdk, halium === 7.1]);
  expect(phone).toMatchObject({
    power: 'booted',
    build: 9,
    channel: 'rc',
    systemIsWhole: true,
    obeyed: FULL,
  });
  expect([UPDATER_LOG, OLDER_LOG].filter((name) => log(name).includes('Done upgrading'))).toEqual([where]);
  expect([[...inbox.keys()], phone.hasOwnerData, phone.reboots]).toEqual([[], true, ['recovery', 'booted']]);
});

test.each([
  [{ halium: 7.1 }, true, ['developer_mode', 'mtp'], 'booted'],
  [{ halium: 7.1, readsDeveloperFlag: false }, true, ['developer_mode', 'mtp'], undefined],
  [{ halium: 9 }, true, ['mtp'], undefined],
  [{ halium: 9 }, false, [], 'booted'],
  [{ halium: 11 }, false, [], 'booted'],
])('%j, with a wipe: %s, keeps the flags %j', async (details, wipes, flags, adbState) => {
  const { phone, run } = await staged([...(wipes ? ['format data'] : []), 'enable developer_mode'], details);
  const { machineId } = phone.traits;
  phone.storage.cache.set('id', Buffer.from('1'));
  await run();
  expect([phone.flags, phone.adbState, phone.hasOwnerData]).toEqual([flags, adbState, !wipes]);
  expect([phone.traits.machineId === machineId, phone.storage.cache.has('id')]).toEqual([!wipes, true]);
});

test.each([[[]], [['mount system']]])('a password needs the mounted system: %j', async (before) => {
  const { phone, run } = await staged([...before, 'format data', 'enable default_password x'], {
    halium: 7.1,
  });
  await run();
  expect(phone.flags.includes('default_password')).toBe(before.length > 0);
});

test.each([
  ['the word device is lacking', { halium: 9, needsDeviceWord: true }, ROOTFS, 1, /Touch\n$/],
  ['93% of the partition is too little', { systemBytes: 1000 }, ROOTFS, undefined, /No space/],
  [
    'an image overfills the cache',
    { cacheBytes: MiB },
    { 'partitions/boot.img': Buffer.alloc(MiB) },
    undefined,
    /No space/,
  ],
  ['swap does not fit', { halium: 7.1, cacheBytes: MiB }, ROOTFS, 1, /No space/],
  ['it fails after its end', { failsAfterDone: true }, ROOTFS, 9, /Done upgrading.*busy/s],
])('it stays in recovery where %s', async (_, details, rootfs, build, said) => {
  const { phone, log, run } = await staged(FULL, details, rootfs);
  await run();
  expect(phone).toMatchObject({ power: 'recovery', upgrading: false, build, systemIsWhole: Boolean(build) });
  expect(log()).toMatch(said);
});

test('a torn swap file stops a run before it changes anything', async () => {
  const { phone, inbox, run } = await staged(FULL, { halium: 7.1 });
  inbox.set('SWAP.img', Buffer.alloc(5));
  await run();
  expect(phone).toMatchObject({ power: 'recovery', build: 1, obeyed: [] });
});

test.each([
  [7.1, ['format data', ...FULL], 1],
  [7.1, ['format system', 'mount system', 'format data', ...UPDATES.slice(1)], 9],
  [9, ['format data'], undefined],
  [11, ['format system', 'mount system', 'format data', ...UPDATES.slice(1)], undefined],
])('on Halium %s, a system on /data is left by %j with build %s', async (halium, lines, build) => {
  const { phone, log, run } = await staged(lines, { halium, systemPlace: 'data' });
  await run();
  expect(log(halium < 9 ? OLDER_LOG : UPDATER_LOG)).toContain('Done upgrading');
  expect([phone.power, phone.os && phone.build]).toEqual([build ? 'booted' : 'dead', build]);
});

test.each([
  [{ halium: 7.1 }, 'booted', ['.force-ssh']],
  [{ halium: 11 }, 'booted', ['.force-ssh']],
  [{ halium: 9, dataMounts: false }, 'booted', expect.arrayContaining([OWNER_PHOTO])],
  [{ halium: 11, dataMounts: false }, 'recovery', expect.arrayContaining([OWNER_PHOTO])],
])('`format data` on %j ends %s, and leaves %j', async (details, power, left) => {
  const { phone, run } = await staged(['format data'], details);
  await run();
  expect([phone.power, phone.data.leftovers, phone.device.holdsOwnerData]).toEqual([power, left, true]);
});

test('`removed` is split, unescaped and expanded', async () => {
  const removed = 'system/a b\nsystem/c\\d\nsystem/e/*.so\nsystem/f\n';
  const { phone, run } = await staged(UPDATES.slice(0, 2), {}, { removed });
  const { system } = phone.storage;
  for (const path of ['a', 'a b', 'cd', 'c\\d', 'e/x.so', 'e/x.txt', 'f/g'])
    system.set(path, Buffer.alloc(0));
  await run();
  expect([...system.keys()].slice(1)).toEqual(['a b', 'c\\d', 'e/x.txt']);
});

test.each([
  [FULL[0], true],
  [FULL[1], false],
  [FULL[3], false],
  [FULL[4], true],
])('a power cut before "%s" leaves a whole system: %s', async (at, systemIsWhole) => {
  const { phone, run } = await staged(FULL);
  phone.onUpgrade = (line) => line === at && phone.switchOff();
  await run();
  expect(phone).toMatchObject({ power: 'off', systemIsWhole, obeyed: FULL.slice(0, FULL.indexOf(at)) });
});

test('a missing payload is skipped, and the run ends well with a system that is not whole', async () => {
  const { phone, inbox, run } = await staged(UPDATES);
  inbox.delete('rootfs');
  await run();
  expect(phone).toMatchObject({ power: 'booted', build: 9, systemIsWhole: false });
});

test("a curve key's signature is refused", async () => {
  const { privateKey, publicKey } = await generateKey({ userIDs: { name: 'Curve' }, format: 'object' });
  const root = await keyring('image-signing', publicKey.write());
  const { phone, inbox, log, run } = await staged(FULL, { skipsVerification: false }, ROOTFS, root);
  const message = await createMessage({ binary: inbox.get('rootfs') });
  const signature = Buffer.from(await sign({ message, signingKeys: privateKey, detached: true }));
  inbox.set('rootfs.asc', signature);
  expect(await phone.verify(Buffer.from(publicKey.write()), inbox.get('rootfs'), signature)).toBe(true);
  await run();
  expect([phone.os, log()]).toEqual([undefined, expect.stringMatching(/Invalid signature\n$/)]);
});

test('a recovery with no adb migrates its storage and then updates, unseen', async () => {
  const { phones, phone, run } = await staged(FULL, { recoveryAdb: 'none', migratesStorage: true });
  const seen = [];
  phone.onMigrate = phone.onUnpack = () => seen.push([phone.program, phone.cacheMounted, phones.list()]);
  await run();
  expect(seen.slice(0, 2)).toEqual([
    ['lvm-migrate', false, []],
    ['system-image-upgrader', true, []],
  ]);
  expect(phone.build).toBe(9);
});

test('phones are listed by what they say, and addressed by id', async () => {
  const phones = new PracticePhones(ROOT, PACE);
  const listed = () => phones.list().map(({ serial, state, port }) => [serial, state, port]);
  const add = (details) => phones.handset(phones.add({}, { serial: 'A B', ...details }));
  const first = add({ recoverySerial: '', alwaysStartsRecovery: false });
  const second = add({ networkSerial: 'net:5555', android: true });
  expect(listed()).toEqual([
    ['A B', 'booted', '1-1.1'],
    ['A B', 'booted', '1-1.2'],
    ['net:5555', 'booted', undefined],
  ]);
  first.traits.alwaysStartsRecovery = true;
  await first.restart('booted');
  await second.moveTo('2-1');
  expect(listed().slice(0, 2)).toEqual([
    ['', 'recovery', '1-1.1'],
    ['A B', 'booted', '2-1'],
  ]);
  expect((await phones.open(phones.find('A B')).read(never())).installed).toEqual({});
  second.traits.locked = true;
  await expect(phones.open(phones.find('A B')).read(never())).rejects.toThrow('screen is locked');
});

test('a fault that is taken away leaves a healthy phone', () => {
  const phones = new PracticePhones(ROOT, PACE);
  const id = phones.add({ fault: 'low-battery' });
  phones.setFault(id, 'unauthorized');
  expect([phones.view[0].fault, phones.find(id).state]).toEqual(['unauthorized', 'unauthorized']);
  phones.setFault(id, undefined);
  expect([phones.view[0].fault, phones.handset(id).traits.battery > 50]).toEqual([null, true]);
});
