import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, globSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { FuseState, FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { UNBUNDLED } from '../../../scripts/packages.ts';
import { LAUNCH_VARIABLE, WINDOW_IS_OPEN } from '../../../service/desktop/launch.ts';
import { privateRoot } from '../../hosts/private-root.ts';
import { adbEnvironment, askAdb } from '../../support/adb-server.ts';
import { NO_INSTALL_SERVICES } from '../../support/no-install-services.ts';
import { snapshot } from '../../support/porter.ts';
import { freePort } from '../../support/ports.ts';
import { findProgram, lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { openForNode, writeElectronZip } from './stand-in.ts';

const PROJECT = [
  'package.json',
  'package-lock.json',
  'forge.config.ts',
  'LICENSE',
  'assets',
  'bin',
  'dist',
  'scripts',
];

const output = (program: string, args: string[], options = {}) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', ...options });

test('Electron is one version for users, who run it, and for Forge, which reads only devDependencies', () => {
  expect(manifest.dependencies.electron).toBe(manifest.devDependencies.electron);
});

describe.skipIf(process.platform !== 'linux' || lacks('zip', 'unzip', 'dpkg-deb'))('npm run make', () => {
  let folder: string, deb: string, zip: string;
  const installed = (path: string) => join(folder, 'root', path);
  const inApp = (path: string) => installed(`usr/lib/slipway/${path}`);

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'slipway é '));
    const project = join(folder, 'project');
    for (const name of PROJECT) cpSync(name, join(project, name), { recursive: true });
    symlinkSync(resolve('node_modules'), join(project, 'node_modules'));
    writeElectronZip(folder, manifest.devDependencies.electron);
    // A strict umask must not lock users out of what is installed.
    output('sh', ['-c', `umask 077; ${manifest.scripts.make}`], {
      cwd: project,
      env: {
        ...process.env,
        PATH: `${resolve('node_modules/.bin')}:${process.env.PATH}`,
        ELECTRON_ZIP_DIR: folder,
        DPKG_DEB_COMPRESSOR_LEVEL: '0',
      },
    });
    [deb, zip] = ['deb', 'zip'].map((kind) =>
      join(project, globSync(`out/make/**/*.${kind}`, { cwd: project })[0]),
    );
    output('dpkg-deb', ['--raw-extract', deb, installed('')]);
    openForNode(inApp('resources'));
  }, 240_000);

  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('the deb installs the desktop entry, udev rules and D-Bus files', () => {
    expect(readFileSync(installed('usr/lib/udev/rules.d/70-slipway.rules'), 'utf8')).toContain('uaccess');
    expect(readdirSync(installed('usr/share/dbus-1/system.d'))).toEqual(['com.canonical.SystemImage.conf']);
    const starters = globSync(`usr/share/{applications/${manifest.desktopName},dbus-1/*/*.service}`, {
      cwd: installed(''),
    });
    expect(starters).toHaveLength(3);
    for (const file of starters) {
      const [, program] = /^Exec=(\S+)/m.exec(readFileSync(installed(file), 'utf8'));
      expect(readFileSync(installed(program), 'utf8')).toMatch(/^#!/);
    }
  });

  test("the deb's files are root's and readable by all, and only the sandbox is setuid", () => {
    const entries = output('dpkg-deb', ['--contents', deb]).trim().split('\n');
    const odd = entries.filter(
      (line) => !/^(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|lrwxrwxrwx) root\/root/.test(line),
    );
    expect(odd).toEqual([expect.stringMatching(/^-rwsr-xr-x root\/root .*\/chrome-sandbox$/)]);
  });

  test('the zip holds the window, the command and the licences', () => {
    const names = output('unzip', ['-Z1', zip])
      .replaceAll(/^[^/]+\//gm, '')
      .split('\n');
    expect(names).toEqual(
      expect.arrayContaining([
        'slipway-window',
        ...Object.keys(manifest.bin),
        'resources/app.asar',
        'LICENSE',
        'LICENSE.electron.txt',
        'NOTICES.txt',
      ]),
    );
  });

  test('the fuses are set', async () => {
    expect(await getCurrentFuseWire(inApp('slipway-window'))).toMatchObject({
      [FuseV1Options.EnableNodeCliInspectArguments]: FuseState.DISABLE,
      [FuseV1Options.GrantFileProtocolExtraPrivileges]: FuseState.DISABLE,
      [FuseV1Options.OnlyLoadAppFromAsar]: FuseState.ENABLE,
      [FuseV1Options.RunAsNode]: FuseState.ENABLE,
    });
  });

  test('the app holds no source and no Node, and its packages lie unpacked and load', () => {
    expect(readdirSync(inApp('resources/app.asar'))).toEqual([
      'assets',
      'bin',
      'dist',
      'node_modules',
      'package.json',
    ]);
    const packages = readdirSync(inApp('resources/app.asar/node_modules'));
    expect(packages.filter((name) => ['node', 'electron', 'vite'].includes(name))).toEqual([]);
    const script = `for (const name of ${JSON.stringify(UNBUNDLED)}) console.log(name, typeof await import(name))`;
    expect(
      output(process.execPath, ['--input-type=module', '-e', script], {
        cwd: inApp('resources/app.asar.unpacked'),
      }),
    ).toBe(UNBUNDLED.map((name) => `${name} object\n`).join(''));
  });

  test('each command starts, and slipway updates a practice phone', () => {
    const options = { env: { PATH: process.env.PATH, SLIPWAY_HOME: scratch() } };
    for (const name of Object.keys(manifest.bin))
      expect(output(installed(`usr/bin/${name}`), ['--help'], options)).toContain(`Usage: ${name}`);
    const records = output(
      installed('usr/bin/slipway'),
      ['update', '--all', '--practice-phones', '1', '--json'],
      options,
    );
    expect(records).toMatch(/"outcome":"updated"/);
  });

  test.runIf(process.arch === 'x64')(
    'the command starts the adb in the package, on a computer with none',
    async () => {
      const [programs, port] = [scratch(), await freePort()];
      for (const name of ['readlink', 'dirname', 'basename'])
        symlinkSync(findProgram(name), join(programs, name));
      const env = {
        PATH: programs,
        ANDROID_ADB_SERVER_PORT: String(port),
        ...adbEnvironment(scratch()),
        ...NO_INSTALL_SERVICES,
      };
      onTestFinished(async () => void (await askAdb(port, 'host:kill')));
      expect(output(installed('usr/bin/slipway'), ['--json', 'devices'], { env })).toBe('');
      expect(await askAdb(port, 'host:version')).toMatch(/^[\da-f]{4}$/);
    },
  );

  test.skipIf(process.getuid?.() !== 0)('dpkg installs it, and removes it with the data left', async () => {
    await using system = await privateRoot();
    system.run(['dpkg', '--install', deb]);
    expect(system.run(['getent', 'group', 'slipway'])).toMatch(/^slipway:/);
    // Node cannot read the archive, so it gets the opened copy for as long as the command runs.
    const resources = '/usr/lib/slipway/resources';
    system.run(['mount', '--bind', inApp('resources'), resources]);

    const home = scratch();
    const slipway = (...args) => system.run(['slipway', '--json', ...args], { HOME: home });
    expect(slipway('update', '--all', '--practice-phones', '1')).toContain('"outcome":"updated"');
    slipway('hook', 'set', 'success', 'true');
    const data = snapshot(join(home, '.local/share/slipway'));
    expect(Object.keys(data)).not.toEqual([]);

    system.run(['umount', resources]);
    system.run(['dpkg', '--purge', 'slipway']);
    expect(system.run(['find', '/usr/bin', '/usr/lib', '-maxdepth', '3', '-iname', '*slipway*'])).toBe('');
    expect(snapshot(join(home, '.local/share/slipway'))).toEqual(data);
  });

  test('the shell starts the station, which serves all that the page loads', async () => {
    const launch = { options: { home: scratch() }, practice: { phones: 1 } };
    const shell = spawn(inApp('slipway-window'), {
      env: { PATH: process.env.PATH, [LAUNCH_VARIABLE]: JSON.stringify(launch) },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const ended = once(shell, 'close');
    onTestFinished(async () => void (shell.kill(), await ended));
    const lines = createInterface(shell.stdout)[Symbol.asyncIterator]();
    expect((await lines.next()).value).toBe(WINDOW_IS_OPEN);
    shell.stdin.write('\n');
    const url = (await lines.next()).value;

    const page = await (await fetch(url)).text();
    const links = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
    expect(links).toContainEqual(expect.stringMatching(/\.js$/));
    for (const link of links) expect((await fetch(new URL(link, url))).status, link).toBe(200);
  });
});
