import { SlipwayError } from '../errors.ts';
import { decodeText } from '../text/decode.ts';
import { type Message, msg } from '../text/message.ts';

const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY|^PuTTY-User-Key-File|BEGIN SSH2 [A-Z ]*PRIVATE KEY/m;
/** The form in which PuTTY saves a public key (RFC 4716). */
const SSH2_BLOCK = /^-+ BEGIN SSH2 PUBLIC KEY -+\n([^]*?)^-+ END SSH2 PUBLIC KEY -+$/gm;
const KEY_LINE = /(?:^|\s)((?:ssh|ecdsa|sk)-[\w@.-]+)\s+([A-Za-z0-9+/]+={0,2})(?:\s|$)/;
/** How many length-prefixed parts a whole key has, with its type. Others have at least two. */
const PARTS: Readonly<Record<string, number>> = { 'ssh-rsa': 3, 'ssh-dss': 5, ecdsa: 3 };

/** The lines for `authorized_keys` that a file of public keys gives. No error quotes the file, which may be secret. */
export function parseSshKeys(bytes: Uint8Array, path: string): string[] {
  const text = decodeText(bytes).trim().replace(/\r\n?/g, '\n');
  if (PRIVATE_KEY.test(text)) {
    throw refusal(
      msg('{path} is a private key. It must not be copied to a phone.', { path }),
      msg('Choose the public key instead. Its name usually ends in .pub.'),
    );
  }
  const lines = text
    .replace(SSH2_BLOCK, (_, block: string) => lineOfBlock(block))
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith('#'));
  const wrong = lines.findIndex((line) => !isWholeKey(line));
  if (lines.length > 0 && wrong === -1) return lines;
  throw refusal(
    wrong > 0
      ? msg('Entry {number} in {path} is not a whole SSH public key.', { number: wrong + 1, path })
      : msg('{path} does not begin with a whole SSH public key.', { path }),
    msg('Choose a file such as id_ed25519.pub. Each key must be on one line, with no line break inside it.'),
  );
}

function refusal(cause: Message, remedy: Message): SlipwayError {
  return new SlipwayError('usage', cause, { remedy });
}

function lineOfBlock(block: string): string {
  const lines = block.replaceAll('\\\n', '').split('\n');
  const comment = lines.map((line) => /^Comment: *"?(.*?)"?$/i.exec(line)?.[1]).find(Boolean) ?? '';
  const base64 = lines.filter((line) => !line.includes(':')).join('');
  return `${partsOf(base64)[0]?.toString() ?? ''} ${base64} ${comment}`;
}

function isWholeKey(line: string): boolean {
  const [, type = '', base64 = ''] = KEY_LINE.exec(line) ?? [];
  const parts = partsOf(base64);
  return parts.length >= (PARTS[type.replace(/^ecdsa.*/, 'ecdsa')] ?? 2) && parts[0]?.toString() === type;
}

/** None where the key is cut short. */
function partsOf(base64: string): Buffer[] {
  const key = Buffer.from(base64, 'base64');
  const parts: Buffer[] = [];
  for (let at = 0; at < key.length;) {
    const end = at + 4 <= key.length ? at + 4 + key.readUInt32BE(at) : Infinity;
    if (end > key.length) return [];
    parts.push(key.subarray(at + 4, end));
    at = end;
  }
  return parts;
}
