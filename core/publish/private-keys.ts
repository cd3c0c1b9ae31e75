import { createReadStream, existsSync } from 'node:fs';
import { mkdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import {
  createMessage,
  enums,
  generateKey,
  type PartialConfig,
  type PrivateKey,
  readPrivateKey,
  sign,
} from 'openpgp';
import { remedyFor, SlipwayError } from '../errors.ts';
import { MiB } from '../limits.ts';
import { writeAtomically } from '../store/atomic-write.ts';
import { fingerprintOf, type KeyringType } from '../trust/keyring.ts';
import { waitForLock } from './transaction.ts';

/** Version 4 RSA keys with no subkey, and plain SHA-256 signatures: what GnuPG 1.4 reads. */
const config: PartialConfig = {
  v6Keys: false,
  preferredHashAlgorithm: enums.hash.sha256,
  nonDeterministicSignaturesViaNotation: false,
};

/** A home's private keys, each in a file named by its fingerprint. None is ever deleted. */
export class PrivateKeys {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** One root serves every tree of a home, so that it goes into a recovery only once. */
  async root(signal: AbortSignal): Promise<PrivateKey> {
    await this.#makeFolder();
    using held = new DisposableStack();
    held.use(await waitForLock(this.#folder, signal));
    const name = 'archive-master';
    return this.has(name) ? await this.load(name) : await this.#save(name, await generate(name));
  }

  async create(type: KeyringType): Promise<PrivateKey> {
    const key = await generate(type);
    return this.#save(fingerprintOf(key), key);
  }

  has(name: string): boolean {
    return existsSync(this.#file(name));
  }

  async load(name: string): Promise<PrivateKey> {
    if (!this.has(name)) {
      throw new SlipwayError('bad-keyring', `The private key ${name} is not in ${this.#folder}.`, {
        remedy: remedyFor('bad-keyring', 'noPrivateKey'),
      });
    }
    return readPrivateKey({ armoredKey: await readFile(this.#file(name), 'utf8') });
  }

  async #save(name: string, key: PrivateKey): Promise<PrivateKey> {
    await this.#makeFolder();
    await writeAtomically(this.#file(name), key.armor(), 0o600);
    return key;
  }

  async #makeFolder(): Promise<void> {
    await mkdir(this.#folder, { recursive: true, mode: 0o700 });
  }

  #file(name: string): string {
    return join(this.#folder, `${name}.key`);
  }
}

async function generate(type: KeyringType): Promise<PrivateKey> {
  const { privateKey } = await generateKey({
    type: 'rsa',
    rsaBits: 2048,
    userIDs: { name: `Slipway ${type}` },
    subkeys: [],
    format: 'object',
    config,
  });
  return privateKey;
}

/** A detached, armoured signature, made in constant memory. */
export async function signFile(file: string, key: PrivateKey): Promise<string> {
  // openpgp signs a stream in JavaScript, and whole bytes with the system's far faster RSA.
  if ((await stat(file)).size <= MiB) {
    const message = await createMessage({ binary: await readFile(file) });
    return (await sign({ message, signingKeys: key, detached: true, format: 'object', config })).armor();
  }
  const binary = Readable.toWeb(createReadStream(file), { strategy: { highWaterMark: 4 } });
  const message = await createMessage({ binary: binary as ReadableStream<Uint8Array> });
  // Asked for armour, openpgp drains the message itself, and keeps every byte of it.
  const signature = await sign({ message, signingKeys: key, detached: true, format: 'object', config });
  const armour: unknown = signature.armor();
  const data = message.getLiteralData() as ReadableStream<Uint8Array>;
  const [armoured] = await Promise.all([
    text(armour as AsyncIterable<string>),
    data.pipeTo(new WritableStream()),
  ]);
  return armoured;
}
