import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Flags, because an outer npm hands its own settings on through the environment.
const INSTALL =
  'npm ci --global=false --ignore-scripts --no-engine-strict --no-audit --no-fund --loglevel=error';

/**
 * Puts `part` of a package at `target`. npm fetches it, so the user's registry, proxy and cache hold. It is given a
 * lockfile with the pinned digest, and refuses any other bytes.
 */
export function fetchPackage({ name, version, integrity }, part, target) {
  mkdirSync(dirname(target), { recursive: true });
  // Beside the target, so that it appears whole or not at all.
  const folder = mkdtempSync(join(dirname(target), '.fetching-'));
  try {
    const manifest = { dependencies: { [name]: version } };
    const packages = { '': manifest, [`node_modules/${name}`]: { version, integrity } };
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    writeFileSync(join(folder, 'package-lock.json'), JSON.stringify({ lockfileVersion: 3, packages }));
    const { status, stderr } = spawnSync(INSTALL, { cwd: folder, shell: true, encoding: 'utf8' });
    if (stderr.includes('EINTEGRITY'))
      throw new Error(`${name} ${version} does not have the pinned digest. Check which registry npm uses.`);
    if (status !== 0) throw new Error(`npm could not fetch ${name} ${version}:\n${stderr}`);
    renameSync(join(folder, 'node_modules', name, part), target);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
