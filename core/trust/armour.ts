import { MessageError } from '../errors/message-error.ts';
import { msg } from '../text/message.ts';

const BLOCK = new RegExp(
  [
    '-----BEGIN PGP SIGNATURE-----\\n',
    '(?:(?:Version|Comment|Charset): .*\\n)*\\n',
    '((?:[A-Za-z0-9+/]+\\n)*(?:[A-Za-z0-9+/]*==?\\n)?)',
    '(?:=([A-Za-z0-9+/]{4})\\n)?',
    '-----END PGP SIGNATURE-----\\n',
  ].join(''),
  'g',
);

/**
 * The packets of an armoured signature. openpgp overlooks a wrong CRC, stray lines and a second block.
 * Recovery's gpg fails on them, after it has formatted the system, so they must fail here first.
 */
export function dearmour(text: string): Buffer {
  const lines = text.split('\n').map((line) => line.replace(/[ \t\r]{1,80}$/, ''));
  const tidy = `${lines.join('\n')}\n`;
  if (/[^\n]/.test(tidy.replace(BLOCK, ''))) throw new MessageError(msg('its armour is damaged'));
  const blocks = [...tidy.matchAll(BLOCK)].map(([, body = '', crc]) => {
    const packets = Buffer.from(body, 'base64');
    // Without a CRC, older gpg finds the end of the data only by its padding.
    const sound = crc ? Buffer.from(crc, 'base64').readUIntBE(0, 3) === crc24(packets) : body.includes('=');
    if (!sound) throw new MessageError(msg("its armour's CRC is wrong or missing"));
    return packets;
  });
  return Buffer.concat(blocks);
}

function crc24(bytes: Uint8Array): number {
  let crc = 0xb704ce;
  for (const byte of bytes) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  }
  return crc;
}
