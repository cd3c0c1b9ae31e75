import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Contents, or symbolic links, by relative path. */
export type Files = Record<string, string | Uint8Array | { symlink: string }>;

export function writeFiles(folder: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    rmSync(path, { force: true });
    if (typeof content === 'string' || content instanceof Uint8Array) writeFileSync(path, content);
    else symlinkSync(content.symlink, path);
  }
}

export function temporaryFolder(prefix: string) {
  return realpathSync(mkdtempSync(join(tmpdir(), prefix)));
}

export function remove(path: string) {
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

export function isWithin(folder: string, path: string) {
  return `${path}/`.startsWith(`${folder}/`);
}
