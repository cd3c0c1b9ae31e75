import {
  createMessage,
  enums,
  type Key,
  type PartialConfig,
  readSignature,
  type Signature,
  SignaturePacket,
  verify,
} from 'openpgp';
import { causeOf, SlipwayError } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import { list, msg, type Value } from '../text/message.ts';
import { dearmour } from './armour.ts';
import { fingerprintOf, type Keyring } from './keyring.ts';

/** Who may sign something. */
export interface TrustedKeys {
  readonly keyrings: readonly Keyring[];
  /** Fingerprints of keys and subkeys. */
  readonly blacklist: ReadonlySet<string>;
}

/** A signature whose makers are trusted, but which has not yet been held against any data. */
export interface ParsedSignature {
  readonly name: Value;
  readonly signature: Signature;
  readonly keys: readonly Key[];
  /** The fingerprint of the key that signed. */
  readonly signer: string;
}

// UBports' root signs with SHA-1, and phones accept it.
const config: PartialConfig = { rejectMessageHashAlgorithms: new Set([enums.hash.md5, enums.hash.ripemd]) };

/**
 * Recovery's gpg tries one keyring at a time and fails on any signature it cannot check,
 * so every signature in the file must come from the same keyring.
 */
export async function parseSignature(
  detached: Uint8Array,
  trusted: TrustedKeys,
  name: Value,
): Promise<ParsedSignature> {
  const signature = await parse(detached, name);
  // `date: null`, below, also makes openpgp overlook this. Recovery's gpg does not.
  if (signature.packets.some((packet) => Number(packet.getExpirationTime()) <= Date.now())) {
    throw new SlipwayError('bad-signature', msg('The signature of {name} has expired.', { name }));
  }
  const ids = signature.getSigningKeyIDs();
  for (const keyring of trusted.keyrings) {
    const keys = ids.flatMap((id) => keyring.keys.find((key) => key.getKeys(id).length > 0) ?? []);
    const [first] = keys;
    if (!first || keys.length < ids.length) continue;
    const used = [...keys, ...ids.flatMap((id) => keys.flatMap((key) => key.getKeys(id)))];
    const banned = used.map(fingerprintOf).find((fingerprint) => trusted.blacklist.has(fingerprint));
    if (banned)
      throw new SlipwayError(
        'blacklisted-key',
        msg('{name} is signed by the blacklisted key {banned}.', { name, banned }),
      );
    return { name, signature, keys, signer: fingerprintOf(first) };
  }
  const makers = ids.map((id) => id.toHex().toUpperCase()).join(' and ') || 'nobody';
  const expected = list(
    trusted.keyrings.map(({ type }) => type),
    'or',
  );
  throw new SlipwayError(
    'bad-signature',
    msg('{name} is signed by {makers}, not by the {expected} key.', { name, makers, expected }),
  );
}

/** Who a signature says made it. Nothing is checked. */
export async function signingKeyIds(detached: Uint8Array, name: Value): Promise<string[]> {
  return (await parse(detached, name)).getSigningKeyIDs().map((id) => id.toHex().toUpperCase());
}

/** Whether GnuPG 1.4, which recoveries have, can check a signature. It knows only RSA and DSA, and no SHA-3. */
export async function isForOldGnupg(detached: Uint8Array, name: Value): Promise<boolean> {
  const keys: unknown[] = [enums.publicKey.rsaEncryptSign, enums.publicKey.rsaSign, enums.publicKey.dsa];
  const newHashes: unknown[] = [enums.hash.sha3_256, enums.hash.sha3_512];
  return (await parse(detached, name)).packets.every(
    ({ version, publicKeyAlgorithm, hashAlgorithm }) =>
      Number(version) <= 4 && keys.includes(publicKeyAlgorithm) && !newHashes.includes(hashAlgorithm),
  );
}

async function parse(detached: Uint8Array, name: Value): Promise<Signature> {
  const text = Buffer.from(detached).toString();
  try {
    const binarySignature = text.includes('-----BEGIN') ? dearmour(text) : detached;
    const signature = await readSignature({ binarySignature, config });
    if (signature.packets.every((packet) => packet instanceof SignaturePacket)) return signature;
    throw new MessageError(msg('it is of an unknown kind'));
  } catch (cause) {
    throw new SlipwayError(
      'bad-signature',
      msg('The signature of {name} cannot be read: {cause}.', { name, cause: causeOf(cause) }),
      {
        cause,
      },
    );
  }
}

/** Streams `data` through the signature, in constant memory. An error of the stream itself passes unchanged. */
export async function verifySignature(
  parsed: ParsedSignature,
  data: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  let readFailure: { error: unknown } | undefined;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* data;
    } catch (error) {
      // openpgp leaves rejections unhandled when its input fails, so the input just ends.
      readFailure = { error };
    }
  }
  const streams = ReadableStream as unknown as typeof import('node:stream/web').ReadableStream;
  await verifyBinary(parsed, streams.from(chunks()) as ReadableStream<Uint8Array>).catch((error: unknown) => {
    if (!readFailure) throw error;
  });
  if (readFailure) throw readFailure.error;
}

/** For a small file, where setting up a stream would cost more than the check. */
export function verifyMessage(parsed: ParsedSignature, bytes: Uint8Array): Promise<void> {
  return verifyBinary(parsed, bytes);
}

async function verifyBinary(
  parsed: ParsedSignature,
  binary: Uint8Array | ReadableStream<Uint8Array>,
): Promise<void> {
  try {
    const result = await verify({
      message: await createMessage({ binary }),
      signature: parsed.signature,
      verificationKeys: [...parsed.keys],
      format: 'binary',
      // Phones ignore a signature's date, so a station with a slow clock must too.
      date: null,
      config,
    });
    // verify() resolves on bad data too: the verdict comes only once the data is drained.
    await Promise.all([
      result.data instanceof ReadableStream && result.data.pipeTo(new WritableStream()),
      ...result.signatures.map(({ verified }) => verified),
    ]);
    if (result.signatures.length < parsed.keys.length)
      throw new MessageError(msg('it is not a signature of a file'));
  } catch (cause) {
    throw new SlipwayError(
      'bad-signature',
      msg('{name} does not match its signature: {cause}.', { name: parsed.name, cause: causeOf(cause) }),
      { cause },
    );
  }
}

/** Returns the signer's fingerprint. */
export async function verifyBytes(
  data: Uint8Array,
  detached: Uint8Array,
  trusted: TrustedKeys,
  name: Value,
): Promise<string> {
  const parsed = await parseSignature(detached, trusted, name);
  await verifyMessage(parsed, data);
  return parsed.signer;
}
