import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The SHA-256 of each file of android-tools-bin that Slipway runs or ships, by its path in that package. */
export function pinnedAndroidTools() {
  const list = readFileSync(new URL('android-tools.sha256', import.meta.url), 'utf8');
  return new Map([...list.matchAll(/^(\w{64}) {2}(\S+)/gm)].map(([, digest, path]) => [path, digest]));
}

/** An install from a Git address uses no lockfile, so nothing else holds these programs to known bytes. */
export function checkAndroidTools(folder) {
  for (const [path, digest] of pinnedAndroidTools()) {
    if (!path.startsWith(`dist/${process.platform}/`)) continue;
    const file = join(folder, path);
    if (!existsSync(file) || createHash('sha256').update(readFileSync(file)).digest('hex') !== digest)
      throw new Error(`${file} does not have the pinned digest. Delete ${folder}, and install again.`);
  }
}
