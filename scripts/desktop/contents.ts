// What goes into a desktop package, besides Electron.
import { chmod, copyFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { manifestOf, unbundledFolders } from '../packages.ts';

export const COMMANDS = Object.keys(manifestOf('.').bin ?? {});

const UNUSED = [
  /^\/dist\/types/,
  /^\/node_modules\/@types/,
  /^\/node_modules\/lzma-native\/(deps|src)/,
  new RegExp(`/prebuilds/(?!${process.platform}-)`),
  /\.map$/,
];

/** Lists what is kept, so that the `node` package and a clone's other files cannot get in. */
export function isLeftOut(): (path: string) => boolean {
  const kept = ['package.json', 'bin', 'dist', 'assets/icons/icon.png', ...unbundledFolders()].map(
    (path) => `/${path.replaceAll('\\', '/')}/`,
  );
  return (path) =>
    UNUSED.some((pattern) => pattern.test(path)) ||
    !kept.some((keep) => keep.startsWith(`${path}/`) || `${path}/`.startsWith(keep));
}

/** `folder` is Electron as it comes out of its zip. */
export async function furnish(folder: string, platform: string): Promise<void> {
  // On macOS only the bundle is shipped.
  const papers = platform === 'darwin' ? join(folder, 'Electron.app', 'Contents', 'Resources') : folder;
  await rename(join(folder, 'LICENSE'), join(papers, 'LICENSE.electron.txt'));
  await rename(join(folder, 'LICENSES.chromium.html'), join(papers, 'LICENSES.chromium.html'));
  await copyFile('LICENSE', join(papers, 'LICENSE'));
  await copyFile('dist/NOTICES.txt', join(papers, 'NOTICES.txt'));
  if (platform !== 'linux') return;
  for (const name of COMMANDS) {
    await copyFile('scripts/desktop/command.sh', join(folder, name));
    await chmod(join(folder, name), 0o755);
  }
}
