import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { remove, temporaryFolder } from '../files.ts';
import { run } from '../run.ts';

export interface Key {
  readonly fingerprint: string;
  /** Binary, as keyring.gpg holds it. */
  readonly publicKey: Buffer;
  /** gpg's home for this key alone, so that test files which run side by side share no lock. */
  readonly home: string;
}

export interface SignOptions {
  digest?: 'MD5' | 'SHA1' | 'SHA256' | 'SHA512';
  /** Unix seconds. */
  at?: number;
  binary?: boolean;
  /** As gpg takes it, such as `1d`. */
  lifetime?: string;
}

const KEYS_MADE_AT = Date.UTC(2020, 0) / 1000;
const keys = new Map<string, Promise<Key>>();

/** Makes the folder that one run's processes share their keys through. Gives its teardown. */
export function setup() {
  const folder = (process.env.SLIPWAY_TEST_KEYS = temporaryFolder('slipway-keys-'));
  return () => {
    for (const home of readdirSync(folder).filter((name) => name.startsWith('home-'))) {
      spawnSync('gpgconf', ['--homedir', join(folder, home), '--kill', 'gpg-agent']);
    }
    remove(folder);
  };
}

/** The RSA key of this name, made when a run first asks for it. A name that ends in `+subkey` signs with one. */
export function key(name: string) {
  if (!process.env.SLIPWAY_TEST_KEYS) process.once('exit', setup());
  if (!keys.has(name)) keys.set(name, load(name));
  return keys.get(name);
}

export async function sign(data: Uint8Array | string, signer: string, options: SignOptions = {}) {
  const { digest = 'SHA256', at, binary, lifetime = '0' } = options;
  const flags = [...(binary ? [] : ['--armor']), ...(at ? ['--faked-system-time', `${at}!`] : [])];
  flags.push('--default-sig-expire', lifetime);
  const { home } = await key(signer);
  return gpg(home, ['--digest-algo', digest, '--allow-weak-digest-algos', ...flags, '--detach-sign'], data);
}

function gpg(home: string, args: string[], input?: Uint8Array | string) {
  const quick = ['--lock-never', '--no-random-seed-file', '--trust-model', 'always'];
  return run('gpg', ['--homedir', home, '--batch', '--passphrase', '', ...quick, ...args], input);
}

async function load(name: string): Promise<Key> {
  const link = join(process.env.SLIPWAY_TEST_KEYS, `key-${name}`);
  if (!existsSync(link)) {
    const home = await generate(name);
    try {
      symlinkSync(home, link);
    } catch (error) {
      // Another process was quicker, and its key is the one.
      if (error.code !== 'EEXIST') throw error;
    }
  }
  const home = readlinkSync(link);
  const [fingerprint, publicKey] = await Promise.all([fingerprintIn(home), gpg(home, ['--export'])]);
  return { fingerprint, publicKey, home };
}

async function generate(name: string) {
  const home = mkdtempSync(join(process.env.SLIPWAY_TEST_KEYS, 'home-'));
  const past = ['--faked-system-time', `${KEYS_MADE_AT}!`];
  const kind = ['rsa2048', 'sign', 'never'];
  await gpg(home, [...past, '--quick-generate-key', `Test ${name}`, ...kind]);
  if (name.endsWith('+subkey'))
    await gpg(home, [...past, '--quick-add-key', await fingerprintIn(home), ...kind]);
  return home;
}

async function fingerprintIn(home: string) {
  return /^fpr:+(\w+):/m.exec(String(await gpg(home, ['--with-colons', '--list-keys'])))[1];
}
