import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const PACKAGES = {
  cc: 'gcc',
  gpg: 'gnupg',
  'dbus-daemon': 'dbus',
  'dbus-send': 'dbus',
  'dpkg-deb': 'dpkg',
  gdbus: 'libglib2.0-bin',
  script: 'bsdutils',
  xz: 'xz-utils',
};

export function findProgram(name: string) {
  return process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** For `describe.skipIf`: says how to install what is missing, and fails instead under CI. */
export function lacks(...names: string[]) {
  const missing = names.filter((name) => !findProgram(name));
  if (missing.length === 0) return false;
  const advice = `Missing ${missing.join(', ')}: apt-get install ${missing.map((name) => PACKAGES[name] ?? name).join(' ')}`;
  if (process.env.CI) throw new Error(advice);
  console.warn(`Skipped. ${advice}`);
  return true;
}
