import { type Key, readKeys } from 'openpgp';
import * as z from 'zod';
import { tarEntries } from '../archive/tar.ts';
import { unxz } from '../archive/xz.ts';
import { capped, collect } from '../async/collect.ts';
import { causeOf, SlipwayError } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import { LIMITS } from '../limits.ts';
import { parseJson } from '../text/json.ts';
import { moment, msg } from '../text/message.ts';

export type KeyringType =
  'archive-master' | 'image-master' | 'image-signing' | 'device-signing' | 'blacklist';

export interface Keyring {
  readonly type: string;
  /** Unix seconds. */
  readonly expiry?: number;
  readonly model?: string;
  readonly keys: readonly Key[];
}

const aboutSchema = z.object({ type: z.string(), expiry: z.number().nullish(), model: z.string().nullish() });

export function fingerprintOf(key: { getFingerprint(): string }): string {
  return key.getFingerprint().toUpperCase();
}

/** Unpacks a keyring's .tar.xz. It checks no signature. */
export async function readKeyring(tarball: Uint8Array, name: string): Promise<Keyring> {
  try {
    const { json, gpg } = await unpack(tarball, name);
    const { type, expiry, model } = parseJson(
      json,
      aboutSchema,
      msg('keyring.json in {name}', { name }),
      'bad-keyring',
    );
    // A blacklist may be empty.
    const keys = gpg.length ? await readKeys({ binaryKeys: gpg }) : [];
    return { type, expiry: expiry ?? undefined, model: model || undefined, keys };
  } catch (cause) {
    if (cause instanceof SlipwayError) throw cause;
    throw new SlipwayError(
      'bad-keyring',
      msg('{name} is not a keyring: {cause}.', { name, cause: causeOf(cause) }),
      { cause },
    );
  }
}

async function unpack(tarball: Uint8Array, name: string): Promise<{ json: Buffer; gpg: Buffer }> {
  const limit = LIMITS.keyringUnpackedBytes;
  const files = new Map<string, Buffer>();
  for await (const { header, body } of tarEntries(
    capped(unxz([tarball]), limit, msg('{name}, unpacked,', { name })),
  )) {
    files.set(header.name.replace(/^\.\//, ''), await collect(body, limit, name));
  }
  const [json, gpg] = [files.get('keyring.json'), files.get('keyring.gpg')];
  if (!json || !gpg) throw new MessageError(msg('it lacks keyring.json or keyring.gpg'));
  return { json, gpg };
}

export function expiresBy(keyring: Pick<Keyring, 'expiry'>, unixSeconds: number): boolean {
  return keyring.expiry !== undefined && keyring.expiry < unixSeconds;
}

export function checkKeyring(keyring: Keyring, type: KeyringType): void {
  if (keyring.type !== type) {
    throw new SlipwayError(
      'bad-keyring',
      msg('The {type} keyring says that its type is {type2}.', { type, type2: keyring.type }),
    );
  }
  if (type !== 'blacklist' && keyring.keys.length === 0) {
    throw new SlipwayError('bad-keyring', msg('The {type} keyring holds no key.', { type }));
  }
  if (expiresBy(keyring, Date.now() / 1000)) {
    const date = moment((keyring.expiry ?? 0) * 1000);
    throw new SlipwayError('expired-keyring', msg('The {type} keyring expired on {date}.', { type, date }));
  }
}

export function checkModel(keyring: Keyring, device: string): void {
  if (keyring.model !== undefined && keyring.model !== device) {
    throw new SlipwayError(
      'bad-keyring',
      msg('The {type} keyring is for {model}, not {device}.', {
        type: keyring.type,
        model: keyring.model,
        device,
      }),
    );
  }
}
