import { execFileSync } from 'node:child_process';
import { existsSync, globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { addOwnFiles, isLeftOut } from '../../../scripts/desktop/contents.ts';
import { dependsOf } from '../../../scripts/desktop/deb.ts';
import { writeFiles } from '../../support/files.ts';
import { scratch } from '../../support/scratch.ts';

const LICENCES = ['LICENSE', 'LICENSE.electron.txt', 'LICENSES.chromium.html', 'NOTICES.txt'];

function toolsIn(platform, arch) {
  const leftOut = isLeftOut(platform, arch);
  return globSync('node_modules/android-tools-bin/**')
    .filter((path) => !leftOut(`/${path.replaceAll('\\', '/')}`))
    .map((path) => basename(path));
}

async function release(platform, resources) {
  const folder = scratch();
  writeFiles(folder, { LICENSE: '', 'LICENSES.chromium.html': '', [`${resources}/app.asar`]: '' });
  await addOwnFiles(folder, platform);
  return folder;
}

test.each([
  ['linux', 'x64', ['adb', 'fastboot', 'mke2fs', 'libc++.so']],
  ['darwin', 'x64', ['adb', 'fastboot', 'mke2fs', 'libc++.dylib']],
  ['darwin', 'arm64', ['adb', 'fastboot', 'mke2fs', 'libc++.dylib']],
  ['win32', 'x64', ['adb.exe', 'fastboot.exe', 'mke2fs.exe', 'AdbWinApi.dll', 'AdbWinUsbApi.dll']],
  ['win32', 'arm64', ['adb.exe', 'fastboot.exe', 'mke2fs.exe', 'AdbWinApi.dll', 'AdbWinUsbApi.dll']],
])(
  'the package for %s on %s holds adb and fastboot once, and none of their GPL code',
  (os, arch, programs) => {
    const names = toolsIn(os, arch);
    expect(names).toEqual(expect.arrayContaining([...programs, 'mke2fs.conf', 'NOTICE.txt', 'package.json']));
    expect(names.filter((name) => /^adb(\.exe)?$|heimdall|\.js$/.test(name))).toEqual([programs[0]]);
  },
);

test("the deb for arm64 takes Debian's adb and fastboot instead", () => {
  expect(toolsIn('linux', 'arm64')).toEqual([]);
  expect(dependsOf('arm64')).toEqual(['adb', 'fastboot', ...dependsOf('x64')]);
});

test('on Windows the licences and commands are in the one folder that the installer keeps', async () => {
  const folder = await release('win32', 'resources');
  const wanted = [...LICENCES, 'bin/slipway.cmd', 'bin/slipway-system-image.cmd'];
  expect(wanted.filter((name) => !existsSync(join(folder, 'resources', name)))).toEqual([]);
});

test.skipIf(process.platform === 'win32')(
  'on macOS they are in the bundle, and the command works through a link',
  async () => {
    const contents = join(
      await release('darwin', 'Electron.app/Contents/Resources'),
      'Electron.app/Contents',
    );
    expect(LICENCES.filter((name) => !existsSync(join(contents, 'Resources', name)))).toEqual([]);

    mkdirSync(join(contents, 'MacOS'));
    writeFileSync(join(contents, 'MacOS/Slipway'), '#!/bin/sh\necho "$ELECTRON_RUN_AS_NODE|$1|$2"', {
      mode: 0o755,
    });
    const link = join(scratch(), 'slipway');
    symlinkSync(join(contents, 'Resources/bin/slipway'), link);
    expect(execFileSync(link, ['two words'], { encoding: 'utf8' })).toMatch(
      /^1\|.*\/Resources\/bin\/\.\.\/app\.asar\/bin\/slipway\.js\|two words\n$/,
    );
  },
);

test('the udev rule that grants access names no group, which a system may lack', () => {
  const rules = readFileSync('assets/linux/70-slipway.rules', 'utf8').match(/^SUBSYSTEM.*/gm);
  expect(rules.filter((rule) => rule.includes('uaccess'))).toEqual([expect.not.stringContaining('GROUP')]);
});
