// What goes into a desktop package, besides Electron.
import { copyFile, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { androidToolsFolder, isShippedTool } from '../android-tools.ts';
import { manifestOf, unbundledFolders } from '../packages.ts';

export const COMMANDS = Object.keys(manifestOf('.').bin ?? {});

interface Layout {
  /** Where the licences go. Windows' installer keeps only `resources`, and macOS only the bundle. */
  readonly licences: string;
  /** Where the commands go. On Windows, `slipway` beside `Slipway.exe` would start the window. */
  readonly commands: string;
  /** From the commands' folder. */
  readonly electron: string;
  readonly resources: string;
}

const MAC_RESOURCES = 'Electron.app/Contents/Resources';

const LAYOUTS: Record<string, Layout> = {
  linux: { licences: '.', commands: '.', electron: 'slipway-window', resources: 'resources' },
  darwin: {
    licences: MAC_RESOURCES,
    commands: `${MAC_RESOURCES}/bin`,
    electron: '../../MacOS/Slipway',
    resources: '..',
  },
  win32: {
    licences: 'resources',
    commands: 'resources/bin',
    electron: '..\\..\\Slipway.exe',
    resources: '..',
  },
};

/** Lists what is kept, so that the added Node and a clone's other files cannot get in. */
export function isLeftOut(platform: string, arch: string): (path: string) => boolean {
  const unused = [/^\/dist\/types/, /^\/node_modules\/@types/, /\.map$/];
  const tools = androidToolsFolder(platform, arch);
  const kept = [
    ...['package.json', 'bin', 'dist', 'assets/icons/icon.png', ...unbundledFolders()],
    // Its manifest is how the programs are found. Its code stays out.
    ...(tools ? [tools, 'node_modules/android-tools-bin/package.json'] : []),
  ].map((path) => `/${path.replaceAll('\\', '/')}/`);
  return (path) =>
    unused.some((pattern) => pattern.test(path)) ||
    (path.startsWith(`/${tools}/`) && !isShippedTool(path)) ||
    !kept.some((keep) => keep.startsWith(`${path}/`) || `${path}/`.startsWith(keep));
}

/** Adds the licences and the commands. `folder` is Electron as it comes out of its zip. */
export async function addOwnFiles(folder: string, platform: string): Promise<void> {
  const layout = LAYOUTS[platform];
  if (!layout) throw new Error(`There is no desktop package for ${platform}.`);
  const licences = join(folder, layout.licences);
  await rename(join(folder, 'LICENSE'), join(licences, 'LICENSE.electron.txt'));
  await rename(join(folder, 'LICENSES.chromium.html'), join(licences, 'LICENSES.chromium.html'));
  await copyFile('dist/NOTICES.txt', join(licences, 'NOTICES.txt'));
  // Windows' installer cannot be built without the one at the top.
  for (const place of [licences, folder]) await copyFile('LICENSE', join(place, 'LICENSE'));

  const isWindows = platform === 'win32';
  const script = (await readFile(`scripts/desktop/command.${isWindows ? 'cmd' : 'sh'}`, 'utf8'))
    .replace('@ELECTRON@', layout.electron)
    .replace('@RESOURCES@', layout.resources)
    .replaceAll('\n', isWindows ? '\r\n' : '\n');
  await mkdir(join(folder, layout.commands), { recursive: true });
  for (const name of COMMANDS) {
    await writeFile(join(folder, layout.commands, isWindows ? `${name}.cmd` : name), script, { mode: 0o755 });
  }
}
