import { createHash } from 'node:crypto';
import { SlipwayError } from '../errors.ts';
import type { WifiNetwork } from '../order/flags.ts';
import { decodeText, isUnicode } from '../text/decode.ts';
import { type Message, msg } from '../text/message.ts';

/** In a file that was copied from a computer, these tie the network to that computer's user and adapter. */
const OF_ONE_COMPUTER = /^(permissions|interface-name|mac-address)\s*=/;
const EXAMPLE = msg('Choose a NetworkManager connection file. The manual has an example.');

/** Reads a NetworkManager keyfile. No error quotes it, since it holds the network's password. */
export function parseWifi(bytes: Uint8Array, path: string): WifiNetwork {
  if (!isUnicode(bytes))
    throw refusal(msg('{path} is not saved as UTF-8.', { path }), msg('Save it as UTF-8, and try again.'));
  const lines = decodeText(bytes)
    .trim()
    .split(/\r\n?|\n/)
    .map((line) => line.trimStart())
    .filter((line) => !OF_ONE_COMPUTER.test(line));
  const values = valuesOf(lines);
  const ssid = values.get('wifi.ssid');
  if (!['wifi', '802-11-wireless'].includes(values.get('connection.type') ?? '') || !ssid)
    throw refusal(msg('{path} does not describe a Wi-Fi network.', { path }), EXAMPLE);
  if (['wpa-psk', 'sae'].includes(values.get('wifi-security.key-mgmt') ?? '') && !hasPassword(values)) {
    throw refusal(
      msg('{path} does not hold the password of the network.', { path }),
      msg('Add the line psk=PASSWORD to its section [wifi-security], and remove any line psk-flags.'),
    );
  }
  const digest = createHash('sha256').update(ssid).digest('hex').slice(0, 12);
  return { fileName: `slipway-${digest}.nmconnection`, keyfile: `${lines.join('\n')}\n` };
}

/** With other flags, NetworkManager asks a person for the password. */
function hasPassword(values: ReadonlyMap<string, string>): boolean {
  return Boolean(values.get('wifi-security.psk')) && (values.get('wifi-security.psk-flags') ?? '0') === '0';
}

function refusal(cause: Message, remedy: Message): SlipwayError {
  return new SlipwayError('usage', cause, { remedy });
}

/** By `SECTION.KEY`. Older files name the Wi-Fi sections after the standard. */
function valuesOf(lines: readonly string[]): Map<string, string> {
  const values = new Map<string, string>();
  let section = '';
  for (const line of lines) {
    section = /^\[(.+)\]\s*$/.exec(line)?.[1]?.replace('802-11-wireless', 'wifi') ?? section;
    const [, key, value = ''] = /^([\w-]+)\s*=(.*)$/.exec(line) ?? [];
    if (key) values.set(`${section}.${key}`, value.trim());
  }
  return values;
}
