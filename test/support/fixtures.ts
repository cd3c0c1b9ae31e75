import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import {
  existsSync,
  linkSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { remove, temporaryFolder } from './files.ts';

/** Larger ones cost more to recognise and keep than to make again. */
const LARGEST_RECIPE = 2 ** 21;

/** Makes the folder that one run's processes share their fixtures through. Gives its teardown. */
export function setup() {
  const folder = (process.env.SLIPWAY_TEST_FIXTURES = temporaryFolder('slipway-fixtures-'));
  return () => {
    for (const name of readdirSync(folder).filter((name) => name.startsWith('folder-'))) {
      const home = join(folder, name);
      if (existsSync(join(home, 'pubring.kbx')))
        spawnSync('gpgconf', ['--homedir', home, '--kill', 'gpg-agent']);
    }
    remove(folder);
  };
}

export function fixturePath(name: string) {
  if (!process.env.SLIPWAY_TEST_FIXTURES) process.once('exit', setup());
  return join(process.env.SLIPWAY_TEST_FIXTURES, name);
}

/** For the environment of a command, which would otherwise compile itself anew for each temporary folder. */
export const compileCache = () => ({ NODE_COMPILE_CACHE: fixturePath('compiled') });

/** The folder of this name, filled when a run first asks for it. Copy it before you change it. */
export async function sharedFolder(name: string, fill: (folder: string) => Promise<unknown>) {
  const link = fixturePath(`link-${name}`);
  if (!existsSync(link)) {
    const folder = mkdtempSync(fixturePath('folder-'));
    await fill(folder);
    unlessAnotherWasFirst(() => symlinkSync(folder, link));
  }
  return readlinkSync(link);
}

/** The bytes that `make` gave when a run first asked for them. `recipe` holds all that they depend on. */
export async function sharedBytes(recipe: unknown[], make: () => Promise<Uint8Array>) {
  const described = serialize(recipe);
  if (described.length > LARGEST_RECIPE) return Buffer.from(await make());
  const path = fixturePath(createHash('sha256').update(described).digest('hex'));
  if (!existsSync(path)) {
    const draft = fixturePath(randomUUID());
    writeFileSync(draft, await make());
    unlessAnotherWasFirst(() => linkSync(draft, path));
  }
  return readFileSync(path);
}

/** Two processes may make one fixture at once. Both then use the one that was finished first. */
function unlessAnotherWasFirst(claim: () => void) {
  try {
    claim();
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
}
