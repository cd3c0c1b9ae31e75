import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { tarEntries } from '../../../core/archive/tar.ts';
import { never } from '../../../core/async/wait.ts';
import { MiB } from '../../../core/limits.ts';
import { ERASE_SAYS } from '../../../core/phone/data-partition.ts';
import { Trace } from '../../../core/phone/trace.ts';
import { writeFiles } from '../../support/files.ts';
import { practiceStory } from '../../support/practice-story.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { gate } from '../../support/story.ts';
import { noise } from '../../support/tree/tarball.ts';
import { attached, seen, upload } from './adb/attached.ts';

const story = practiceStory();
const signal = never();
/** Only root can give files away on this computer. */
const id = process.getuid?.() === 0 ? 32011 : 0;
const OWNER = { uid: id, gid: id };
const ODD_NAME = "Übersicht 'März' $(id) *.txt";

async function inMemory(traits) {
  const handset = story.add({ build: 0 }, traits);
  await handset.settled();
  const { phones } = story.station;
  await seen(phones, handset, 'recovery');
  return { handset, phones, session: () => phones.open(phones.find(handset.serial)) };
}

const behindAdb = (own) => async (traits) => {
  const folder = scratch();
  const about = JSON.stringify({ type: 'archive-master' }, null, 4);
  writeFiles(folder, { root: await packTarXz({ 'keyring.json': about, 'keyring.gpg': '' }) });
  return attached({ mode: 'recovery', archiveMaster: `${folder}/root`, ...own, ...traits });
};
const FORMS = [
  ['in memory', inMemory],
  ['with toybox', behindAdb({ programs: 'toybox' })],
  ['with BusyBox and old, noisy adbd', behindAdb({ programs: 'busybox', old: true, shellNoise: 'WARNING' })],
];

const ended = (data) =>
  vi.waitUntil(
    async () => {
      const task = await data.task(signal);
      return task?.status !== undefined && task;
    },
    { timeout: 30_000 },
  );

describe.skipIf(lacks('adb', 'busybox', 'toybox')).each(FORMS)('the data partition, %s', (form, open) => {
  test('is never taken for empty where it does not mount', async () => {
    const { data } = (await open({ dataMounts: false })).session();
    expect(await data.mount(signal)).toEqual({ mounted: false, detail: expect.stringMatching(/Invalid/) });
    await expect(data.list('', signal)).rejects.toThrow('not mounted');
    await expect(data.write(upload('a', noise(1)), { mode: 0o600, ...OWNER }, signal)).rejects.toThrow(
      'not mounted',
    );
  });

  test('keeps files with their modes and owners, through an archive too', async () => {
    const { handset, session } = await open({});
    const { data } = session();
    const bytes = Buffer.concat([noise(70_000), Buffer.from('\r\n\n')]);
    expect(await data.mount(signal)).toMatchObject({ mounted: true, freeBytes: expect.any(Number) });
    await data.makeFolder('user-data/own', { mode: 0o700, ...OWNER }, signal);
    const path = `user-data/own/${ODD_NAME}`;
    await data.write(upload(path, bytes), { mode: 0o640, ...OWNER }, signal);
    expect(await data.bytesIn(['user-data/own', 'absent'], signal)).toBeGreaterThanOrEqual(bytes.length);

    let archive: Buffer;
    const request = { paths: ['user-data'], exclude: ['user-data/phablet'] };
    const packed = await data.pack(request, async (chunks) => void (archive = await buffer(chunks)), signal);
    const md5 = form.includes('old') ? undefined : createHash('md5').update(archive).digest('hex');
    expect(packed).toMatchObject({ status: 0, complaints: '', md5 });
    const names = await Array.fromAsync(tarEntries([archive]), ({ header }) => header.name);
    expect(names).toEqual(expect.arrayContaining(['user-data/', 'user-data/own/', path]));
    expect(names.includes('user-data/phablet/Documents/notes.txt')).toBe(!packed.excluded);

    await data.empty('', ['android-data'], signal);
    expect(await data.list('', signal)).toEqual([{ name: 'android-data', kind: 'folder' }]);
    expect(await data.stat(path, signal)).toBeUndefined();
    await data.write(upload('.archive', archive), { mode: 0o600, uid: 0, gid: 0 }, signal);
    await data.start({ type: 'unpack', archive: '.archive' }, signal);
    expect(await ended(data)).toMatchObject({ type: 'unpack', status: 0 });
    expect(await data.read(path, MiB, signal)).toEqual(bytes);
    expect(await data.stat(path, signal)).toMatchObject({ kind: 'file', mode: 0o640, size: bytes.length });
    expect(await data.stat('user-data/own', signal)).toMatchObject({ mode: 0o700, ...(id && OWNER) });
    await data.remove(['user-data', '.archive', 'absent'], signal);
    expect(handset.data.leftovers).toEqual(['android-data/nvram/calibration']);
  });

  test('says what it could not pack', async () => {
    const { data } = (await open({ encryptedHome: true, programs: 'toybox' })).session();
    await data.mount(signal);
    const packed = await data.pack({ paths: ['user-data'], exclude: [] }, (chunks) => buffer(chunks), signal);
    expect(packed).toMatchObject({ status: 1, complaints: expect.stringMatching(/Required key/) });
  });

  test('finishes a task with the cable pulled, and starts no other meanwhile', async () => {
    const { handset, phones, session } = await open({ halium: 11 });
    const wipe = gate();
    handset.onUpgradeByHand = wipe.pass;
    const task = { type: 'upgrader', commands: 'format data\n' };
    await session().data.start(task, signal);
    await wipe.reached;
    await handset.setPlugged(false);
    await seen(phones, handset, undefined);
    await handset.setPlugged(true);
    await seen(phones, handset, 'recovery');
    expect((await session().probe(signal)).upgrader).toMatchObject({ dataTask: true, running: false });
    await expect(session().data.start(task, signal)).rejects.toMatchObject({ code: 'busy' });
    wipe.open();
    expect(await ended(session().data)).toMatchObject({ status: 0, output: expect.stringMatching(/Done/) });
    expect(handset.data.leftovers).toEqual(['.force-ssh']);
    expect(handset.storage.device.holdsOwnerData).toBe(true);
  });

  test('is overwritten to its last byte, and mounted again', async () => {
    const { handset, session } = await open({ discardsSecurely: true, old: false });
    const { data } = session();
    await data.mount(signal);
    const device = await data.device(signal);
    expect(device).toMatchObject({ type: 'ext4', canFormat: true, canOverwrite: true, blank: false });
    await data.start({ type: 'erase', device }, signal);
    const { status, output } = await ended(data);
    expect([status, output]).toEqual([0, `${ERASE_SAYS.discarded}\n${ERASE_SAYS.verified}`]);
    expect(handset.storage.device.holdsOwnerData).toBe(false);
    expect(await data.list('', signal)).toEqual([]);
    await session().powerOff(signal);
    expect(handset.power).toBe('off');
  });
});

test.skipIf(lacks('adb'))("the trace gets no name of the owner's", async () => {
  const { handset, phones } = await attached({ mode: 'recovery' });
  const trace = new Trace();
  const { data } = phones.open(phones.find(handset.serial), trace);
  await data.mount(signal);
  await data.list('user-data/phablet/Documents', signal);
  await data.read('user-data/phablet/Documents/notes.txt', MiB, signal);
  await data.write(upload('user-data/phablet/Documents/more', noise(1)), { mode: 0o600, ...OWNER }, signal);
  await data.pack({ paths: ['user-data/Documents'], exclude: [] }, (chunks) => buffer(chunks), signal);
  await expect(data.makeFolder('user-data/Documents/a', { mode: 0, ...OWNER }, signal)).rejects.toThrow();
  expect(trace.entries.length).toBeGreaterThan(5);
  expect(JSON.stringify(trace.entries)).not.toMatch(/Documents|notes/i);
});
