import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { linkSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { END_OF_TAR } from '../../../core/archive/pack.ts';
import { tarEntries, tarParser } from '../../../core/archive/tar.ts';
import { never } from '../../../core/async/wait.ts';
import { checkBackup, piecesOf } from '../../../core/backup/check.ts';
import { isOfPhone } from '../../../core/backup/description.ts';
import { backupOf } from '../../../core/backup/format.ts';
import { entriesOf } from '../../../core/backup/phone-entries.ts';
import { SlipwayError } from '../../../core/errors.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { DESCRIPTION, entries, type Entry, folder, openBackups } from './archives.ts';

const check = (path: string, passphrase?: string, skip: string[] = []) =>
  checkBackup({ path, passphrase }, { skip, signal: never() });

async function* inChunks(bytes: Buffer, size = 700) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function* fromPhone(archive: Buffer) {
  expect(yield* entriesOf(inChunks(archive), () => {})).toBe(true);
}

describe.skipIf(lacks('tar', 'busybox', 'toybox', 'gpg'))('with real programs', () => {
  function ownersFiles() {
    const data = scratch();
    writeFiles(data, {
      "user-data/phablet/März 'x'\n$(id).txt": 'secret\r\n',
      [`user-data/phablet/${'long '.repeat(30)}.ogg`]: randomBytes(40_000),
      'user-data/phablet/zeros': Buffer.alloc(30_000),
      'user-data/phablet/latest': { symlink: `/${'far/'.repeat(30)}away` },
    });
    linkSync(join(data, 'user-data/phablet/zeros'), join(data, 'user-data/phablet/same'));
    writeFileSync(Buffer.concat([Buffer.from(`${data}/user-data/`), Buffer.of(0xff, 0xfe)]), 'not UTF-8');
    return data;
  }

  test.each([['tar'], ['busybox', 'tar'], ['toybox', 'tar']])(
    'an archive from %s comes back the same, piece by piece',
    async (program, ...applet) => {
      const tar = (cwd: string, words: string[], input?: Buffer) =>
        execFileSync(program, [...applet, ...words], { cwd, input });
      const path = await openBackups().make(fromPhone(tar(ownersFiles(), ['-cf', '-', 'user-data'])));
      const { pieces, contents } = await check(path);
      const restored = scratch();
      for await (const { chunks } of piecesOf({ path }, pieces))
        tar(restored, ['-xpf', '-'], Buffer.concat([await buffer(chunks), END_OF_TAR]));
      const differences = () =>
        contents.differences(tarEntries([tar(restored, ['-cf', '-', 'user-data'])], tarParser('latin1')));
      expect(await differences()).toEqual([]);
      execFileSync('chmod', ['700', join(restored, 'user-data/phablet')]);
      expect(await differences()).toEqual(['user-data/phablet']);
    },
  );

  test('tar opens a backup, and its checksum is that of all but the last 2048 bytes', async () => {
    const path = await openBackups().make(
      entries(folder('user-data'), { name: 'user-data/a', text: 'mine' }),
    );
    const member = (name: string) => String(execFileSync('tar', ['-xOf', path, name]));
    expect(member('user-data/a')).toBe('mine');
    expect(JSON.parse(member('slipway-backup.json'))).toMatchObject({ model: 'sargo', build: 3 });
    const sum = createHash('sha256').update(readFileSync(path).subarray(0, -2048)).digest('hex');
    expect(member('slipway-backup.sha256')).toBe(`${sum}\n`);
    expect(statSync(path).mode & 0o777).toBe(0o600);
  });

  test('gpg opens a backup with a passphrase, and Slipway opens what gpg encrypts', async () => {
    const passphrase = 'größe 密码';
    const home = scratch();
    const flags = ['--homedir', home, '--batch', '--no-autostart', '--pinentry-mode', 'loopback', '-q'];
    const gpg = (...words: string[]) => execFileSync('gpg', [...flags, '--passphrase', passphrase, ...words]);
    const source = entries(folder('user-data'), { name: 'user-data/a', text: 'mine' });
    const path = await openBackups().make(source, { passphrase });
    expect(readFileSync(path).includes('mine')).toBe(false);
    gpg('-o', join(home, 'plain.tar'), '-d', path);
    gpg('--s2k-count', '65536', '-o', join(home, 'again.gpg'), '-c', join(home, 'plain.tar'));
    expect((await check(join(home, 'again.gpg'), passphrase)).description.serial).toBe('A1/B2');
    await expect(check(path, 'wrong')).rejects.toThrow(failure('bad-backup', 'passphrase does not open'));
    await expect(check(path)).rejects.toThrow(failure('bad-backup', 'protected by a passphrase'));
  });
});

test('a changed byte, a missing end and an added end are all found', async () => {
  const path = await openBackups().make(entries(folder('user-data'), { name: 'user-data/a', text: 'mine' }));
  const whole = readFileSync(path);
  const changed = (at: number) => Buffer.from(whole.map((byte, index) => byte ^ Number(index === at)));
  const places = Array.from({ length: Math.ceil(whole.length / 61) }, (_, nth) => nth * 61);
  const cuts = [0, 512, 2048, whole.length - 2048, whole.length - 1].map((end) => whole.subarray(0, end));
  for (const bytes of [...places.map(changed), ...cuts, Buffer.concat([whole, END_OF_TAR])]) {
    writeFileSync(path, bytes);
    await expect(check(path)).rejects.toThrow(failure('bad-backup'));
  }
});

test('damage to an encrypted backup is found', async () => {
  const source = entries(folder('user-data'), { name: 'user-data/a', text: 'x'.repeat(300_000) });
  const path = await openBackups().make(source, { passphrase: 'secret' });
  const whole = readFileSync(path);
  const changed = Buffer.from(whole);
  changed[whole.length - 3] ^= 1;
  for (const bytes of [changed, whole.subarray(0, 200_000)]) {
    writeFileSync(path, bytes);
    await expect(check(path, 'secret')).rejects.toThrow(failure('bad-backup', 'damaged'));
  }
});

test('a link that breaks under encryption is reported as that', async () => {
  async function* broken() {
    yield* entries(folder('user-data'));
    throw new SlipwayError('disconnected', 'The cable was pulled.');
  }
  await expect(openBackups().make(broken(), { passphrase: 'secret' })).rejects.toThrow(
    failure('disconnected'),
  );
});

const link: Entry = { name: 'user-data/l', type: 'symlink', linkname: '/etc' };
test.each<[string, Entry[]]>([
  ['leads out', [{ name: 'user-data/../../etc/x' }]],
  ['leads out', [{ name: '/etc/x' }]],
  ['through a link', [link, { name: 'user-data/l/x' }]],
  [
    'through a link',
    [link, { name: 'user-data/h', type: 'link', linkname: 'user-data/l' }, { name: 'user-data/h/x' }],
  ],
  ['outside the folders', [link, { name: 'user-data/l/deeper/x' }]],
  ['outside the folders', [{ name: 'ubuntu.img' }]],
  ['same name twice', [link, { name: 'user-data/l' }]],
  ['same name twice', [folder('user-data/l'), link]],
  ['hard link', [{ name: 'user-data/h', type: 'link', linkname: '../etc/passwd' }]],
  ['hard link', [link, { name: 'user-data/h', type: 'link', linkname: 'user-data/l/passwd' }]],
  ['no phone writes', [{ name: 'user-data/a', pax: { path: 'user-data/b' } }]],
])('an archive is refused: %s', async (reason, list) => {
  const path = await openBackups().make(entries(folder('user-data'), ...list));
  await expect(check(path)).rejects.toThrow(failure('bad-backup', reason));
});

test.each([
  ['newer version', { format: 2 }],
  ['outside the folders', { paths: ['user-data', 'cache/recovery'] }],
  ['damaged', { paths: ['user-data', 'system-data'] }],
  ['not valid at serial', { serial: 7 }],
])('a description is refused: %s', async (reason, description) => {
  const path = join(scratch(), 'backup.tar');
  const invalid = { ...DESCRIPTION, ...description } as typeof DESCRIPTION;
  writeFileSync(path, await buffer(backupOf(invalid, entries(folder('user-data')))));
  await expect(check(path)).rejects.toThrow(failure('bad-backup', reason));
});

test('what is skipped is in no piece', async () => {
  const names = ['user-data/a', 'user-data/id', 'user-data/idea'];
  const path = await openBackups().make(
    entries(folder('user-data'), ...names.map((name) => ({ name, text: name }))),
  );
  const found = [];
  for await (const { chunks } of piecesOf({ path }, (await check(path, undefined, ['user-data/id'])).pieces))
    for await (const { header } of tarEntries([await buffer(chunks)])) found.push(header.name);
  expect(found).toEqual(['user-data/', 'user-data/a', 'user-data/idea']);
});

test("a phone's archive that breaks off is not valid, even between two entries", async () => {
  const cut = await buffer(entries(folder('user-data'), { name: 'user-data/a', text: 'mine' }));
  for (const archive of [
    cut,
    cut.subarray(0, 1100),
    Buffer.concat([Buffer.from('warning\n'), cut, END_OF_TAR]),
  ]) {
    const passing = entriesOf(inChunks(archive), () => {});
    let step = await passing.next();
    while (!step.done) step = await passing.next();
    expect(step.value).toBe(false);
  }
});

test.each([
  [true, { serial: 'A', ownSerial: true }, { ownSerials: ['A'], cacheIds: ['1'] }],
  [true, { serial: '0000', ownSerial: false, cacheId: '1' }, { ownSerials: [], cacheIds: ['1'] }],
  [false, { serial: '0000', ownSerial: false }, { ownSerials: [], cacheIds: [] }],
  [false, { serial: 'A', ownSerial: true, cacheId: '2' }, { ownSerials: ['A'], cacheIds: ['1'] }],
  [false, { serial: 'B', ownSerial: true }, { ownSerials: ['A'], cacheIds: [] }],
])('a backup is of this phone: %s', (expected, identity, marks) => {
  expect(isOfPhone(marks, [{ mode: 'recovery', ...identity }])).toBe(expected);
});
