import { createReadStream } from 'node:fs';
import { collect } from '../async/collect.ts';
import { hasCode, messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { checkKeyring, fingerprintOf, type Keyring, readKeyring } from './keyring.ts';

export const UBPORTS_ROOT = '572EA5B6572AF4CEDE4526051A30C7D6585E9E81';

export interface Root extends Keyring {
  readonly tarball: Buffer;
}

export async function rootFromFile(path: string): Promise<Root> {
  const tarball = await collect(createReadStream(path), LIMITS.keyringBytes, path).catch((cause: unknown) => {
    if (cause instanceof SlipwayError) throw cause;
    throw new SlipwayError('bad-keyring', `The root keyring ${path} cannot be read: ${messageOf(cause)}.`, {
      cause,
      remedy: remedyFor('bad-keyring', 'noRoot'),
    });
  });
  const root = { ...(await readKeyring(tarball, path)), tarball };
  checkKeyring(root, 'archive-master');
  return root;
}

/** Takes the pinned key from the first keyring that holds it. No other key in that keyring is trusted. */
export async function rootFromPin(
  fingerprint: string,
  tarballs: AsyncIterable<Buffer | undefined>,
): Promise<Root> {
  for await (const tarball of tarballs) {
    const keyring = tarball && (await readKeyringIfSound(tarball));
    const keys = keyring?.keys.filter((key) => fingerprintOf(key) === fingerprint) ?? [];
    if (!tarball || !keyring || keys.length === 0) continue;
    checkKeyring(keyring, 'archive-master');
    return { ...keyring, keys, tarball };
  }
  const message = `Neither the server nor an attached phone has the root key ${fingerprint}.`;
  throw new SlipwayError('bad-keyring', message, { remedy: remedyFor('bad-keyring', 'noRoot') });
}

export async function readKeyringIfSound(tarball: Buffer): Promise<Keyring | undefined> {
  try {
    return await readKeyring(tarball, 'archive-master.tar.xz');
  } catch (error) {
    if (hasCode(error, 'bad-keyring', 'too-large')) return undefined;
    throw error;
  }
}
