import { sharedBytes, sharedFolder } from '../fixtures.ts';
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

/**
 * The key of this name, made when a run first asks for it. It is RSA, unless the name starts with `ed25519`.
 * A name that ends in `+subkey` signs with one.
 */
export function key(name: string) {
  if (!keys.has(name)) keys.set(name, load(name));
  return keys.get(name);
}

export async function sign(data: Uint8Array | string, signer: string, options: SignOptions = {}) {
  const { digest = 'SHA256', at, binary, lifetime = '0' } = options;
  const flags = [...(binary ? [] : ['--armor']), ...(at ? ['--faked-system-time', `${at}!`] : [])];
  flags.push('--default-sig-expire', lifetime);
  const { home } = await key(signer);
  return gpgOnce(
    home,
    ['--digest-algo', digest, '--allow-weak-digest-algos', ...flags, '--detach-sign'],
    data,
  );
}

function gpg(home: string, args: string[], input?: Uint8Array | string) {
  const quick = ['--lock-never', '--no-random-seed-file', '--trust-model', 'always'];
  return run('gpg', ['--homedir', home, '--batch', '--passphrase', '', ...quick, ...args], input);
}

/** Most tests sign the same few files. */
function gpgOnce(home: string, args: string[], input?: Uint8Array | string) {
  return sharedBytes(['gpg', home, args, input], () => gpg(home, args, input));
}

async function load(name: string): Promise<Key> {
  const home = await sharedFolder(`key-${name}`, (folder) => generate(name, folder));
  const [fingerprint, publicKey] = await Promise.all([fingerprintIn(home), gpgOnce(home, ['--export'])]);
  return { fingerprint, publicKey, home };
}

async function generate(name: string, home: string) {
  const past = ['--faked-system-time', `${KEYS_MADE_AT}!`];
  const kind = [name.startsWith('ed25519') ? 'ed25519' : 'rsa2048', 'sign', 'never'];
  await gpg(home, [...past, '--quick-generate-key', `Test ${name}`, ...kind]);
  if (name.endsWith('+subkey'))
    await gpg(home, [...past, '--quick-add-key', await fingerprintIn(home), ...kind]);
}

async function fingerprintIn(home: string) {
  return /^fpr:+(\w+):/m.exec(String(await gpgOnce(home, ['--with-colons', '--list-keys'])))[1];
}
