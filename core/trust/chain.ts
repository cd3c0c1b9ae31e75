import type { Records } from '../store/records.ts';
import { type Message, msg } from '../text/message.ts';
import {
  checkKeyring,
  checkModel,
  fingerprintOf,
  type Keyring,
  type KeyringType,
  readKeyring,
} from './keyring.ts';
import type { Root } from './root.ts';
import { type TrustedKeys, verifyMessage, parseSignature } from './signature.ts';

/** A file and its detached signature, as they were served. */
export interface Signed {
  readonly path: string;
  readonly bytes: Buffer;
  readonly signaturePath: string;
  readonly signature: Buffer;
}

export interface SignedKeyring extends Keyring {
  readonly file: Signed;
  /** The fingerprints of the keys that signed it. */
  readonly signers: readonly string[];
}

export interface Chain {
  readonly root: Root;
  readonly master: SignedKeyring;
  readonly signing: SignedKeyring;
  readonly device?: SignedKeyring;
  readonly blacklist: ReadonlySet<string>;
  /** The blacklist that the server has now. `blacklist` also holds the keys of earlier ones. */
  readonly listed?: Keyring;
}

export interface ChainFiles {
  readonly master: Signed;
  readonly signing: Signed;
  readonly blacklist?: Signed;
}

/** `banned` keeps every fingerprint that was ever blacklisted, under the root key that vouched for it. */
export async function verifyChain(root: Root, files: ChainFiles, banned: Records<string[]>): Promise<Chain> {
  const roots = root.keys.map(fingerprintOf);
  const blacklist = new Set(roots.flatMap((fingerprint) => banned.get(fingerprint) ?? []));
  const master = await verifyKeyring(files.master, 'image-master', { keyrings: [root], blacklist });

  const listed =
    files.blacklist && (await verifyKeyring(files.blacklist, 'blacklist', { keyrings: [master], blacklist }));
  if (listed) {
    const known = blacklist.size;
    for (const key of listed.keys.flatMap((key) => key.getKeys())) blacklist.add(fingerprintOf(key));
    if (blacklist.size > known) for (const fingerprint of roots) banned.set(fingerprint, [...blacklist]);
    // The list may name the very key that signed image-master.
    await parseSignature(master.file.signature, { keyrings: [root], blacklist }, keyringName('image-master'));
  }

  const signing = await verifyKeyring(files.signing, 'image-signing', { keyrings: [master], blacklist });
  return { root, master, signing, blacklist, listed };
}

/** The chain as it holds for one model, with that model's own keyring where it has one. */
export async function chainFor(chain: Chain, model: string, deviceKeyring?: Signed): Promise<Chain> {
  const device =
    deviceKeyring && (await verifyKeyring(deviceKeyring, 'device-signing', keysForChannels(chain)));
  const whole = { ...chain, device };
  for (const keyring of [chain.root, chain.listed, ...keyringsToLoad(whole)])
    if (keyring) checkModel(keyring, model);
  return whole;
}

export function keysForChannels({ signing, blacklist }: Chain): TrustedKeys {
  return { keyrings: [signing], blacklist };
}

export function keysForImages({ signing, device, blacklist }: Chain): TrustedKeys {
  return { keyrings: device ? [device, signing] : [signing], blacklist };
}

/** What recovery is told to load, in order. */
export function keyringsToLoad({ master, signing, device }: Chain): SignedKeyring[] {
  return device ? [master, signing, device] : [master, signing];
}

export interface KeyringSummary {
  readonly type: string;
  readonly fingerprints: readonly string[];
  /** ISO 8601, or null for never. */
  readonly expires: string | null;
}

export function summariseChain(chain: Chain): KeyringSummary[] {
  return [chain.root, ...keyringsToLoad(chain)].map(({ type, keys, expiry }) => ({
    type,
    fingerprints: keys.map(fingerprintOf),
    expires: expiry === undefined ? null : new Date(expiry * 1000).toJSON(),
  }));
}

function keyringName(type: KeyringType): Message {
  return msg('The {type} keyring', { type });
}

/** The signature comes first, so that nothing from a stranger is unpacked. */
async function verifyKeyring(file: Signed, type: KeyringType, trusted: TrustedKeys): Promise<SignedKeyring> {
  const parsed = await parseSignature(file.signature, trusted, keyringName(type));
  await verifyMessage(parsed, file.bytes);
  const keyring = await readKeyring(file.bytes, file.path);
  checkKeyring(keyring, type);
  return { ...keyring, file, signers: parsed.keys.map(fingerprintOf) };
}
