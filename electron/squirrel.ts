// The Windows installer starts the app at each of its steps, and expects it to end at once.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';

/** False where a person started the app. `execPath` is %LOCALAPPDATA%\SlipwayApp\app-VERSION\Slipway.exe. */
export function runInstallerStep([, event]: readonly string[], execPath: string): boolean {
  if (event === '--squirrel-obsolete') return true;
  const isInstall = event === '--squirrel-install' || event === '--squirrel-updated';
  if (!isInstall && event !== '--squirrel-uninstall') return false;

  const flag = isInstall ? '--createShortcut' : '--removeShortcut';
  spawnSync(join(execPath, '../../Update.exe'), [`${flag}=${basename(execPath)}`]);

  const commands = join(execPath, '../resources/bin');
  // Windows puts this folder on each user's PATH, so that no setting has to be changed.
  const onPath = join(execPath, '../../../Microsoft/WindowsApps');
  for (const name of readdirSync(commands)) {
    if (isInstall) addCommand(onPath, join(commands, name));
    else rmSync(join(onPath, name), { force: true });
  }
  return true;
}

/** By a relative path, since cmd.exe would misread an accent in the user's name. */
function addCommand(folder: string, command: string): void {
  mkdirSync(folder, { recursive: true });
  const target = relative(folder, command).replaceAll('/', '\\');
  writeFileSync(join(folder, basename(command)), `@"%~dp0${target}" %*\r\n`);
}
