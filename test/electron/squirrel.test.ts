import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, win32 } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findHome } from '../../core/store/home.ts';
import { runInstallerStep } from '../../electron/squirrel.ts';
import forge from '../../forge.config.ts';
import { writeFiles } from '../support/files.ts';
import { pretendPlatform } from '../support/platform.ts';
import { scratch } from '../support/scratch.ts';

test('the folder that the installer deletes holds neither the data nor the cache', async () => {
  const maker = forge.makers.find(({ name }) => name === 'squirrel');
  await maker.prepareConfig('x64');
  const local = 'C:\\Users\\Zoë\\AppData\\Local';
  pretendPlatform('win32');
  vi.stubEnv('LOCALAPPDATA', local);
  onTestFinished(() => void vi.unstubAllEnvs());

  const { data, cache } = findHome();
  expect(win32.normalize(data)).toBe(`${local}\\slipway\\Data`);
  // Windows ignores case, and so does `win32.relative`.
  for (const folder of [data, cache])
    expect(win32.relative(win32.join(local, maker.config.name), folder)).toMatch(/^\.\.\\/);
});

test('the installer puts the commands on the PATH, and takes them away again', () => {
  const local = scratch();
  writeFiles(local, {
    'SlipwayApp/app-1.0.0/resources/bin/slipway.cmd': '',
    'Microsoft/WindowsApps/winget.exe': '',
  });
  const step = (...words) =>
    runInstallerStep(['Slipway.exe', ...words], join(local, 'SlipwayApp/app-1.0.0/Slipway.exe'));
  const command = join(local, 'Microsoft/WindowsApps/slipway.cmd');

  expect([step(), step('--squirrel-firstrun'), step('--squirrel-obsolete')]).toEqual([false, false, true]);
  expect(existsSync(command)).toBe(false);
  expect(step('--squirrel-install', '1.0.0')).toBe(true);
  expect(readFileSync(command, 'utf8')).toBe(
    '@"%~dp0..\\..\\SlipwayApp\\app-1.0.0\\resources\\bin\\slipway.cmd" %*\r\n',
  );
  expect(step('--squirrel-uninstall', '1.0.0')).toBe(true);
  expect(readdirSync(join(command, '..'))).toEqual(['winget.exe']);
});
