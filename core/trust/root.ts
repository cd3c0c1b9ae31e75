import { hasCode, remedyFor, SlipwayError, toSlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { readGivenFile } from '../store/given-file.ts';
import { msg, sentences } from '../text/message.ts';
import { checkKeyring, fingerprintOf, type Keyring, readKeyring } from './keyring.ts';

export const UBPORTS_ROOT = '572EA5B6572AF4CEDE4526051A30C7D6585E9E81';

export interface Root extends Keyring {
  readonly tarball: Buffer;
}

export async function rootFromFile(path: string): Promise<Root> {
  try {
    const tarball = await readGivenFile(path, LIMITS.keyringBytes);
    const root = { ...(await readKeyring(tarball, path)), tarball };
    checkKeyring(root, 'archive-master');
    return root;
  } catch (cause) {
    const { code, message, messageMsg } = toSlipwayError(cause);
    const named = message.includes(path)
      ? messageMsg
      : sentences(msg('{path} cannot be the root key.', { path }), messageMsg);
    if (code === 'too-large' || code === 'expired-keyring') throw new SlipwayError(code, named, { cause });
    // The usual remedy would send the person to the server's owner.
    throw new SlipwayError('bad-keyring', named, { cause, remedy: remedyFor('bad-keyring', 'noRoot') });
  }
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
  const message = msg('Neither the server nor an attached phone has the root key {fingerprint}.', {
    fingerprint,
  });
  throw new SlipwayError('bad-keyring', message, { remedy: remedyFor('bad-keyring', 'rootNotServed') });
}

export async function readKeyringIfSound(tarball: Buffer): Promise<Keyring | undefined> {
  try {
    return await readKeyring(tarball, 'archive-master.tar.xz');
  } catch (error) {
    if (hasCode(error, 'bad-keyring', 'too-large')) return undefined;
    throw error;
  }
}
