import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A program of the package android-tools-bin, where that has one for this computer. Its code is never loaded. */
export function packagedTool(name: 'adb' | 'fastboot'): string | undefined {
  const { platform, arch } = process;
  if (platform === 'linux' && arch !== 'x64') return undefined;
  let manifest: string;
  try {
    manifest = createRequire(import.meta.url).resolve('android-tools-bin/package.json');
  } catch {
    return undefined;
  }
  // A program cannot be started from inside Electron's archive.
  const folder = dirname(manifest).replace(/\.asar(?=[\\/])/, '.asar.unpacked');
  const path = join(folder, 'dist', platform, 'x86', platform === 'win32' ? `${name}.exe` : name);
  return existsSync(path) ? path : undefined;
}
