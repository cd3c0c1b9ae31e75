import { HIDDEN } from '../order/order.ts';

/** A phone's words without the names of its owner's files, its machine id, or a password in an address. */
export function withoutOwnersData(text: string): string {
  return text
    .replace(
      /(\/(?:user-data|android-data|system-data|home|media|sdcard)|\/data\/(?:data|user))\/.*?(?=: |$)/gm,
      `$1/${HIDDEN}`,
    )
    .replace(/^\[machine\] .+/gm, `[machine] ${HIDDEN}`)
    .replace(
      /^(\[ini .*?\]) ([^[]*)/gm,
      (_, name: string, base64: string) => `${name} ${Buffer.from(base64, 'base64').toString()}\n`,
    )
    .replace(/[^\s/:]+:[^\s/@]+@/g, `${HIDDEN}@`);
}

/** Programs that log the owner's networks, calls, messages, devices or places, and words that give such a line away. */
const PERSONAL_LINE =
  /networkmanager|wpa_supplicant|dhclient|dnsmasq|openvpn|ofono|telepathy|mmsd|nuntium|bluetoothd|\blocation|ssid|psk|passw|imei|imsi|iccid/i;
/** A mail address, a hardware address, a machine id, or a telephone number. */
const PERSONAL_WORD =
  /[\w.+-]{1,64}@[\w-]+\.[\w.]+|\b(?:[\da-f]{2}:){5}[\da-f]{2}\b|\b[\da-f]{32}\b|\+\d{7,}/gi;

/** For a phone's own logs, in which any program may have written of the owner. */
export function withoutPersonalLines(log: string): string {
  const lines = log.split('\n').map((line) => (PERSONAL_LINE.test(line) ? HIDDEN : line));
  return withoutOwnersData(lines.join('\n')).replace(PERSONAL_WORD, HIDDEN);
}
