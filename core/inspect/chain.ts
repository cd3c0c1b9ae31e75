import { existsSync } from 'node:fs';
import { collect } from '../async/collect.ts';
import { LIMITS } from '../limits.ts';
import { fileIn, keyringPath } from '../publish/tree.ts';
import { type SignedPath, withSignature } from '../repository/channels.ts';
import { readRegular } from '../store/regular-file.ts';
import {
  checkKeyring,
  checkModel,
  fingerprintOf,
  type Keyring,
  type KeyringType,
  readKeyring,
} from '../trust/keyring.ts';
import { verifySignature, parseSignature } from '../trust/signature.ts';
import type { Findings } from './findings.ts';

export interface KeyringSummary {
  readonly path: string;
  readonly type: string;
  readonly model?: string;
  /** ISO 8601. */
  readonly expires?: string;
  readonly keys: readonly {
    readonly fingerprint: string;
    readonly name: string;
    readonly algorithm: string;
  }[];
  /** The fingerprint of the key whose signature holds. */
  readonly signer?: string;
}

export function summarise(path: string, { type, model, expiry, keys }: Keyring): KeyringSummary {
  return {
    path,
    type,
    model,
    expires: expiry === undefined ? undefined : (new Date(expiry * 1000).toJSON() ?? undefined),
    keys: keys.map((key) => {
      const { algorithm, bits, curve } = key.getAlgorithmInfo();
      return {
        fingerprint: fingerprintOf(key),
        name: key.getUserIDs()[0] ?? '',
        algorithm: [algorithm.replace(/^rsa.*/, 'RSA'), bits ?? curve].join(' ').trim(),
      };
    }),
  };
}

export async function readCapped(file: string, limit: number): Promise<Buffer> {
  return collect(readRegular(file), limit, file);
}

const SIGNED_BY: Record<KeyringType, KeyringType> = {
  'archive-master': 'archive-master',
  'image-master': 'archive-master',
  blacklist: 'image-master',
  'image-signing': 'image-master',
  'device-signing': 'image-signing',
};

export function isKeyringType(type: string): type is KeyringType {
  return Object.hasOwn(SIGNED_BY, type);
}

/** A tree's keyrings, taken from its own root. It goes on past a broken link, to find what else is broken. */
export class Chain {
  readonly summaries: KeyringSummary[] = [];
  readonly #folder: string;
  readonly #findings: Findings;
  readonly #signal: AbortSignal;
  readonly #keyrings = new Map<string, Keyring | undefined>();
  #blacklist: ReadonlySet<string> = new Set();

  private constructor(folder: string, findings: Findings, signal: AbortSignal) {
    this.#folder = folder;
    this.#findings = findings;
    this.#signal = signal;
  }

  static async read(folder: string, findings: Findings, signal: AbortSignal): Promise<Chain> {
    const chain = new Chain(folder, findings, signal);
    await chain.load('archive-master');
    await chain.load('image-master');
    if (existsSync(fileIn(folder, keyringPath('blacklist')))) {
      const banned = (await chain.load('blacklist'))?.keys ?? [];
      chain.#blacklist = new Set(banned.flatMap((key) => key.getKeys().map(fingerprintOf)));
    }
    await chain.load('image-signing');
    return chain;
  }

  /** Reads and checks a keyring, once. */
  async load(type: KeyringType, at = withSignature(keyringPath(type))): Promise<Keyring | undefined> {
    if (this.#keyrings.has(at.path)) return this.#keyrings.get(at.path);
    const keyring = await this.#findings.attempt(at.path, async () =>
      readKeyring(await readCapped(fileIn(this.#folder, at.path), LIMITS.keyringBytes), at.path),
    );
    this.#keyrings.set(at.path, keyring);
    if (!keyring) return undefined;
    await this.#findings.attempt(at.path, () => checkKeyring(keyring, type));
    // A root is trusted by its fingerprint, so it needs no signature.
    const unsigned = type === 'archive-master' && !existsSync(fileIn(this.#folder, at.signature));
    const signer = unsigned ? undefined : await this.verify(at, [await this.load(SIGNED_BY[type])]);
    this.summaries.push({ ...summarise(at.path, keyring), signer });
    return keyring;
  }

  /** Who may sign a device's index and payloads. */
  async signersFor(device: string, at: SignedPath | undefined): Promise<(Keyring | undefined)[]> {
    const signing = await this.load('image-signing');
    if (!at) return [signing];
    const own = await this.load('device-signing', at);
    if (own) await this.#findings.attempt(at.path, () => checkModel(own, device));
    return [signing, own];
  }

  /** Gives the signer's fingerprint. Where a keyring is unreadable, that fault has been reported already. */
  async verify(at: SignedPath, signers: readonly (Keyring | undefined)[]): Promise<string | undefined> {
    const keyrings = signers.filter((keyring) => keyring !== undefined);
    if (keyrings.length < signers.length) return undefined;
    return this.#findings.attempt(at.path, async () => {
      const signature = await readCapped(fileIn(this.#folder, at.signature), LIMITS.signatureBytes);
      const parsed = await parseSignature(signature, { keyrings, blacklist: this.#blacklist }, at.path);
      await verifySignature(parsed, readRegular(fileIn(this.#folder, at.path), { signal: this.#signal }));
      return parsed.signer;
    });
  }
}
