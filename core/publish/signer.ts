import type { Key, PrivateKey } from 'openpgp';
import { packTarXz } from '../archive/pack.ts';
import { SlipwayError } from '../errors.ts';
import { fingerprintOf, type KeyringType, readKeyring } from '../trust/keyring.ts';
import { verifyBytes } from '../trust/signature.ts';
import { type PrivateKeys, signFile } from './private-keys.ts';
import type { Transaction } from './transaction.ts';
import { keyringPath } from './tree.ts';

export interface KeyringContents {
  readonly type: KeyringType;
  readonly keys: readonly Key[];
  readonly model?: string;
}

/** One private key at work in one transaction. */
export class Signer {
  readonly key: PrivateKey;
  readonly #files: Transaction;

  constructor(files: Transaction, key: PrivateKey) {
    this.#files = files;
    this.key = key;
  }

  /** The signer whose public key is in one of the tree's keyrings. */
  static async of(files: Transaction, keys: PrivateKeys, path: string): Promise<Signer> {
    const [key] = (await readKeyring(await files.read(path), path)).keys;
    if (!key) throw new SlipwayError('bad-keyring', `${path} holds no key.`);
    return new Signer(files, await keys.load(fingerprintOf(key)));
  }

  async sign(path: string): Promise<void> {
    await this.#files.put(`${path}.asc`, await signFile(this.#files.locate(path), this.key));
  }

  async put(path: string, data: string | Uint8Array): Promise<void> {
    await this.#files.put(path, data);
    await this.sign(path);
  }

  /** No expiry is set: recovery would judge it by a clock that can be decades off. */
  async putKeyring({ type, keys, model }: KeyringContents, path = keyringPath(type)): Promise<void> {
    const tarball = await packTarXz({
      'keyring.gpg': Buffer.concat(keys.map((key) => key.toPublic().write())),
      // Recovery greps for lines that are indented by four spaces.
      'keyring.json': `${JSON.stringify({ model, type }, null, 4)}\n`,
    });
    await this.put(path, tarball);
  }

  /** Reads what this key signed. Whoever can write to the tree must not get their changes signed by us. */
  async read(path: string): Promise<Buffer> {
    const data = await this.#files.read(path);
    const keyring = { type: "tree's", keys: [this.key.toPublic()] };
    const signature = await this.#files.read(`${path}.asc`);
    await verifyBytes(data, signature, { keyrings: [keyring], blacklist: new Set() }, path);
    return data;
  }
}

/** Writes `gpg/` for a new tree, and gives its image-signing key. */
export async function createKeyChain(
  files: Transaction,
  keys: PrivateKeys,
  signal: AbortSignal,
): Promise<Signer> {
  const [root, master, signing] = await Promise.all([
    keys.root(signal),
    keys.create('image-master'),
    keys.create('image-signing'),
  ]);
  await new Signer(files, root).putKeyring({ type: 'archive-master', keys: [root] });
  await new Signer(files, root).putKeyring({ type: 'image-master', keys: [master] });
  await new Signer(files, master).putKeyring({ type: 'image-signing', keys: [signing] });
  return new Signer(files, signing);
}
