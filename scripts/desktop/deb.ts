import { execFile } from 'node:child_process';
import { chmod, cp, mkdir, mkdtempDisposable, readFile, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { type EmptyConfig, MakerBase, type MakerOptions } from '@electron-forge/maker-base';
import type { ForgePlatform } from '@electron-forge/shared-types';
import { androidToolsFolder } from '../android-tools.ts';
import { manifestOf } from '../packages.ts';
import { COMMANDS } from './contents.ts';

const run = promisify(execFile);
const BUS_NAME = 'com.canonical.SystemImage';

const DEPENDS = [
  'passwd',
  'xdg-utils',
  // Electron's libraries. GTK brings the rest.
  'libasound2t64 | libasound2',
  'libgbm1',
  'libgtk-3-0t64 | libgtk-3-0',
  'libnotify4',
  'libnss3',
  'libudev1',
];

/** From the project to a place in the package. */
const FILES = {
  'assets/linux/slipway.desktop': 'usr/share/applications/slipway.desktop',
  'assets/icon.svg': 'usr/share/icons/hicolor/scalable/apps/slipway.svg',
  'assets/linux/70-slipway.rules': 'usr/lib/udev/rules.d/70-slipway.rules',
  [`assets/dbus/session/${BUS_NAME}.service`]: `usr/share/dbus-1/services/${BUS_NAME}.service`,
  [`assets/dbus/system/${BUS_NAME}.service`]: `usr/share/dbus-1/system-services/${BUS_NAME}.service`,
  [`assets/dbus/system/${BUS_NAME}.conf`]: `usr/share/dbus-1/system.d/${BUS_NAME}.conf`,
  LICENSE: 'usr/share/doc/slipway/copyright',
};

const COMPLETIONS = {
  bash: 'usr/share/bash-completion/completions/slipway',
  zsh: 'usr/share/zsh/vendor-completions/_slipway',
  fish: 'usr/share/fish/vendor_completions.d/slipway.fish',
};

/** Forge's own maker installs nothing outside the app's folder, and npm on Node 20 leaves out its engine. */
export class DebMaker extends MakerBase<EmptyConfig> {
  name = 'deb';
  defaultPlatforms: ForgePlatform[] = ['linux'];
  override requiredExternalBinaries = ['dpkg-deb'];

  override isSupportedOnCurrentPlatform(): boolean {
    return process.platform === 'linux';
  }

  override async make({ dir, makeDir, targetArch }: MakerOptions): Promise<string[]> {
    await using scratch = await mkdtempDisposable(join(tmpdir(), 'slipway-deb-'));
    const root = scratch.path;
    const app = join(root, 'usr/lib/slipway');
    const architecture = targetArch === 'x64' ? 'amd64' : targetArch;
    await cp(dir, app, { recursive: true, verbatimSymlinks: true });
    await addSystemFiles(root);
    await put(root, 'DEBIAN/control', await control(root, architecture, dependsOf(targetArch)));
    await put(root, 'DEBIAN/postinst', await readFile('scripts/desktop/postinst.sh'));

    // Whatever the builder's umask.
    await run('chmod', ['-R', 'u=rwX,go=rX', root]);
    await chmod(join(root, 'DEBIAN/postinst'), 0o755);
    // Chromium's sandbox needs it where unprivileged user namespaces are off, as on Ubuntu 24.04.
    await chmod(join(app, 'chrome-sandbox'), 0o4755);

    const deb = join(makeDir, 'deb', `slipway_${manifestOf('.').version}_${architecture}.deb`);
    await this.ensureFile(deb);
    await run('dpkg-deb', ['--root-owner-group', '-Zxz', '--build', root, deb]);
    return [deb];
  }
}

async function put(root: string, place: string, content: string | Buffer): Promise<void> {
  await mkdir(dirname(join(root, place)), { recursive: true });
  await writeFile(join(root, place), content);
}

async function addSystemFiles(root: string): Promise<void> {
  for (const [source, place] of Object.entries(FILES)) await put(root, place, await readFile(source));
  for (const [shell, place] of Object.entries(COMPLETIONS)) {
    await put(root, place, (await run(process.execPath, ['bin/slipway.js', 'completion', shell])).stdout);
  }
  await mkdir(join(root, 'usr/bin'));
  for (const name of COMMANDS) await symlink(`../lib/slipway/${name}`, join(root, 'usr/bin', name));
}

export function dependsOf(arch: string): string[] {
  return androidToolsFolder('linux', arch) ? DEPENDS : ['adb', 'fastboot', ...DEPENDS];
}

async function control(root: string, architecture: string, depends: readonly string[]): Promise<string> {
  const { version, author, description } = manifestOf('.');
  return `Package: slipway
Version: ${version.replace('-', '~')}
Architecture: ${architecture}
Maintainer: ${author}
Installed-Size: ${Number.parseInt((await run('du', ['-sk', root])).stdout)}
Depends: ${depends.join(', ')}
Section: utils
Priority: optional
Description: ${description}
 It updates, reinstalls and wipes many phones side by side, from a window,
 the command line or D-Bus.
`;
}
