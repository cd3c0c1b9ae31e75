import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * Loaded from node_modules. Native modules cannot be bundled, and openpgp is LGPL: it stays replaceable.
 * @napi-rs/lzma is the one package in `bundleDependencies`, which scripts/prepare.js needs.
 */
export const UNBUNDLED = ['@napi-rs/lzma', 'usb', 'openpgp'];

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly author?: string;
  readonly license?: string;
  readonly bin?: Record<string, string>;
  readonly dependencies?: Record<string, string>;
  readonly optionalDependencies?: Record<string, string>;
}

export function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

/** The folders of the unbundled packages and of all that they depend on, from the project's root. */
export function unbundledFolders(): string[] {
  const folders = new Set(UNBUNDLED.flatMap((name) => find(name, '.') ?? []));
  for (const folder of folders) {
    const { dependencies, optionalDependencies } = manifestOf(folder);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
      const found = find(name, folder);
      if (found) folders.add(found);
    }
  }
  return [...folders];
}

/** As Node looks for it. An optional package for another system is nowhere. */
function find(name: string, from: string): string | undefined {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return folder;
  return from === '.' ? undefined : find(name, dirname(from));
}
