import { enums, readSignature } from 'openpgp';
import type { Handset } from './handset.ts';
import { membersOf } from './tarball.ts';

const SIGNERS: Record<string, string> = {
  'image-master': 'archive-master',
  'image-signing': 'image-master',
  'device-signing': 'image-signing',
  blacklist: 'image-master',
};

/** All that recovery's GnuPG 1.4 knows. */
const ALGORITHMS = [enums.publicKey.rsaEncryptSign, enums.publicKey.rsaSign, enums.publicKey.dsa];

/** The keyrings that one run of the upgrader has loaded. What it throws is the upgrader's last line. */
export class Keyrings {
  readonly #phone: Handset;
  readonly #log: (line: string) => void;
  readonly #keys = new Map<string, Buffer>();

  constructor(phone: Handset, log: (line: string) => void) {
    this.#phone = phone;
    this.#log = log;
  }

  /** Only the phone's own root comes without a signature. */
  async load(name: string, tarball: Buffer | undefined, signature?: Buffer): Promise<void> {
    const members = tarball && (await membersOf(tarball).catch(() => undefined));
    const [about, keys] = [members?.get('keyring.json'), members?.get('keyring.gpg')];
    if (!tarball || !about || !Buffer.isBuffer(keys)) throw new Error(`Invalid keyring: ${name}`);
    // Recovery greps the JSON, line by line.
    const field = (key: string): string | undefined =>
      new RegExp(`^ {4}"${key}": "?([\\w-]+)`, 'm').exec(about.toString())?.[1];
    if (Number(field('expiry')) < this.#phone.clock) throw new Error(`Keyring expired: ${name}`);
    const type = field('type');
    if (!type) throw new Error(`Missing keyring type: ${name}`);
    if (signature && !(await this.trusts(SIGNERS[type] ?? '', tarball, signature)))
      throw new Error(`Invalid signature: ${name}`);
    this.#keys.set(type, keys);
  }

  async trusts(type: string, file: Buffer, signature: Buffer): Promise<boolean> {
    const phone = this.#phone;
    if (phone.traits.skipsVerification) return true;
    const [keys, blacklist] = [this.#keys.get(type), this.#keys.get('blacklist')];
    if (!keys) {
      this.#log(`Keyring doesn't exist: ${type}`);
      return false;
    }
    if (await usesNewerAlgorithm(signature)) return false;
    if (blacklist && (await phone.verify(blacklist, file, signature))) return false;
    return phone.verify(keys, file, signature);
  }
}

async function usesNewerAlgorithm(signature: Buffer): Promise<boolean> {
  const text = signature.toString();
  const reading = text.includes('-----BEGIN')
    ? readSignature({ armoredSignature: text })
    : readSignature({ binarySignature: signature });
  // One that cannot be read here is left for `verify` to judge.
  const packets = (await reading.catch(() => undefined))?.packets ?? [];
  return [...packets].some(({ publicKeyAlgorithm: used }) => used !== null && !ALGORITHMS.includes(used));
}
