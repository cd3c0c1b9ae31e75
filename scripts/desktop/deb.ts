import { execFile } from 'node:child_process';
import { chmod, mkdir, mkdtempDisposable, readFile, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { MakerDeb } from '@electron-forge/maker-deb';
import { COMMANDS } from './contents.ts';

const run = promisify(execFile);
const BUS_NAME = 'com.canonical.SystemImage';

/** From the project to a place under /usr. */
const FILES = {
  'assets/linux/70-slipway.rules': 'lib/udev/rules.d/70-slipway.rules',
  [`assets/dbus/session/${BUS_NAME}.service`]: `share/dbus-1/services/${BUS_NAME}.service`,
  [`assets/dbus/system/${BUS_NAME}.service`]: `share/dbus-1/system-services/${BUS_NAME}.service`,
  [`assets/dbus/system/${BUS_NAME}.conf`]: `share/dbus-1/system.d/${BUS_NAME}.conf`,
  'assets/icon.svg': 'share/icons/hicolor/scalable/apps/slipway.svg',
};

const COMPLETIONS = {
  bash: 'share/bash-completion/completions/slipway',
  zsh: 'share/zsh/vendor-completions/_slipway',
  fish: 'share/fish/vendor_completions.d/slipway.fish',
};

/** Forge's deb holds only the app. This opens it again, and adds what the system needs. */
export class SlipwayDeb extends MakerDeb {
  constructor() {
    super({
      options: {
        bin: 'slipway',
        depends: ['adb', 'passwd'],
        icon: 'assets/icons/icon.png',
        desktopTemplate: 'assets/linux/slipway.desktop',
        scripts: { postinst: 'scripts/desktop/postinst.sh' },
        productDescription:
          'It updates, reinstalls and wipes many phones side by side, from a window, the command line or D-Bus.',
      },
    });
  }

  override async make(options: Parameters<MakerDeb['make']>[0]): Promise<string[]> {
    const debs = await super.make(options);
    for (const deb of debs) {
      await using scratch = await mkdtempDisposable(join(tmpdir(), 'slipway-deb-'));
      const root = join(scratch.path, 'root');
      await run('dpkg-deb', ['--raw-extract', deb, root]);
      await addSystemFiles(join(root, 'usr'));
      await run('dpkg-deb', ['--root-owner-group', '-Zxz', '--build', root, deb]);
    }
    return debs;
  }
}

async function addSystemFiles(usr: string): Promise<void> {
  const put = async (place: string, content: string | Buffer): Promise<void> => {
    await mkdir(dirname(join(usr, place)), { recursive: true, mode: 0o755 });
    await writeFile(join(usr, place), content);
    await chmod(join(usr, place), 0o644);
  };
  for (const [source, place] of Object.entries(FILES)) await put(place, await readFile(source));
  for (const [shell, place] of Object.entries(COMPLETIONS)) {
    await put(place, (await run(process.execPath, ['bin/slipway.js', 'completion', shell])).stdout);
  }
  for (const name of COMMANDS.filter((command) => command !== 'slipway')) {
    await symlink(`../lib/slipway/${name}`, join(usr, 'bin', name));
  }
  // The app's folder was a temporary one, which only its maker may enter.
  await chmod(join(usr, 'lib', 'slipway'), 0o755);
}
