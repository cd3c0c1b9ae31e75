import { win32 } from 'node:path';

export interface InstallerStep {
  readonly program?: string;
  readonly args: readonly string[];
}

const SQUIRREL_STEPS = new Map([
  ['--squirrel-install', '--createShortcut'],
  ['--squirrel-updated', '--createShortcut'],
  ['--squirrel-uninstall', '--removeShortcut'],
  ['--squirrel-obsolete', undefined],
]);

/** The Windows installer starts the app to have its shortcuts made or removed, and expects it to end at once. */
export function installerStep(
  [, event = '']: readonly string[],
  execPath: string,
): InstallerStep | undefined {
  if (!SQUIRREL_STEPS.has(event)) return undefined;
  const flag = SQUIRREL_STEPS.get(event);
  if (!flag) return { args: [] };
  return {
    program: win32.join(execPath, '..', '..', 'Update.exe'),
    args: [`${flag}=${win32.basename(execPath)}`],
  };
}

/** An app that the Finder starts does not get the shell's PATH, and would miss Homebrew's adb. */
export function searchPath(platform: NodeJS.Platform, path = ''): string {
  return platform === 'darwin'
    ? [path, '/opt/homebrew/bin', '/usr/local/bin'].filter(Boolean).join(':')
    : path;
}
