import { expect, test } from 'vitest';
import { commandFile, isUpdateFile } from '../../../core/ota/command-file.ts';
import { nameOnPhone, withDistinctNames } from '../../../core/plan/payload.ts';
import { failure } from '../../support/failure.ts';

test('loads keyrings before any format, sets flags after the wipe, and ends every line', () => {
  const flags = { developerMode: true, mtp: true, adbOnlock: true, password: '0000' };
  expect(
    commandFile({ keyrings: ['k'], formatSystem: true, updates: ['a', 'b'], wipe: true, ...flags }),
  ).toBe(
    `load_keyring k k.asc
format data
format system
mount system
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

test("takes for update files only what an update leaves, and nothing of somebody's own", () => {
  const ours = ['ubuntu_command.applying', 'a.tar.xz', 'a.tar.xz.asc', 'a.tar.xz.0a1b2c.part'];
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
