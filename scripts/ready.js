// Makes a clone runnable. Plain JavaScript, because it runs before Node 24 is installed.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = ['core', 'service', 'cli', 'renderer', 'electron', 'assets', 'scripts', 'package.json'];

function changedAt(path) {
  const info = statSync(path, { throwIfNoEntry: false });
  if (!info?.isDirectory()) return info?.mtimeMs ?? 0;
  return Math.max(info.mtimeMs, ...readdirSync(path).map((name) => changedAt(join(path, name))));
}

const packagesIn = (lockfile) =>
  existsSync(lockfile) ? JSON.parse(readFileSync(lockfile, 'utf8')).packages : {};

/** By version, not by date: switching branches touches the lockfile without changing it. */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      !path || optional || devOptional || installed[path]?.version === version,
  );
}

// Progress goes to stderr, so that `npm run -s demo -- --json` stays valid JSON lines.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (!isInstalled()) run('npm ci --include=dev --loglevel=error');
// Quick where nothing is missing. npm skips it where scripts are off, and `npm install NAME` undoes a part of it.
await import('./install/main.js');
if (changedAt('dist/slipway.js') < Math.max(...SOURCES.map(changedAt))) run('npm run --silent build');
