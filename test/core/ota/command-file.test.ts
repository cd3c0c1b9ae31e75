import { expect, test } from 'vitest';
import { commandFile, expectationFrom, isUpdateFile } from '../../../core/ota/command-file.ts';
import { nameOnPhone, withDistinctNames } from '../../../core/plan/payload.ts';
import { failure } from '../../support/failure.ts';

test('loads keyrings before any format, sets flags after the wipe, and ends every line', () => {
  const flags = { developerMode: true, mtp: true, adbOnlock: true, password: '0000' };
  expect(
    commandFile({ keyrings: ['k'], formatSystem: true, updates: ['a', 'b'], wipe: true, ...flags }),
  ).toBe(
    `load_keyring k k.asc
format system
mount system
format data
update a a.asc
update b b.asc
enable developer_mode
enable mtp
enable adb_onlock
enable default_password 0000
unmount system
`,
  );
});

test('mounts the system for a reset only where that sets a password', () => {
  const reset = { keyrings: [], formatSystem: false, updates: [], wipe: true };
  expect(commandFile(reset)).toBe('format data\n');
  expect(commandFile({ ...reset, password: '1' })).toBe(
    'mount system\nformat data\nenable default_password 1\nunmount system\n',
  );
});

test("reads from another program's command file what it will lead to", () => {
  const lines = 'format data\nupdate version-7.tar.xz x\nupdate version-8.tar.xz x\n';
  expect(expectationFrom(lines)).toMatchObject({ target: 8, full: false, wipe: true, adbAfter: 'off' });
  expect(expectationFrom('format system\nupdate a x\n')).toMatchObject({
    target: undefined,
    full: true,
    wipe: false,
  });
});

test("takes for update files only what an update leaves, and nothing of somebody's own", () => {
  const ours = ['ubuntu_command.applying', 'a.tar.xz', 'a.tar.xz.asc', 'a.tar.xz.0a1b2c.part', 'SWAP.img'];
  expect([...ours, 'last_log', 'command', 'backup.tar', 'film.part'].filter(isUpdateFile)).toEqual(ours);
});

test("keeps the server's name for a file, from a path or a whole URL", () => {
  for (const path of ['/pool/device-1+a_b.tar.xz', 'https://cdn.invalid/x/device-1+a_b.tar.xz?token=1'])
    expect(nameOnPhone({ path })).toBe('device-1+a_b.tar.xz');
});

test.each([
  'a b',
  'a;b',
  '$(a)',
  'a\nb',
  'a\n',
  '*',
  'é',
  '-rf',
  '..',
  '',
  'ubuntu_command',
  'image-master.tar.xz',
  'a.asc',
])('refuses the name %j', (name) =>
  expect(() => nameOnPhone({ path: `/pool/${name}` })).toThrow(failure('bad-index')),
);

test('gives a file that comes twice another name, since recovery deletes the first', () => {
  const payloads = ['device.tar.xz', 'device+2.tar.xz', 'device.tar.xz'].map((name) => ({ name }));
  expect(withDistinctNames(payloads).at(-1).name).toBe('device+3.tar.xz');
});
