import { SlipwayError } from '../../errors.ts';
import { msg, withTerminalText } from '../../text/message.ts';

export interface AdbAddress {
  readonly host: string;
  readonly port: number;
}

export const DEFAULT_ADB_PORT = 5037;

/** Reads `HOST:PORT`, `[::1]:PORT` or a bare `PORT`. */
export function parseAdbAddress(text: string): AdbAddress {
  const [, bracketed, plain, port] =
    /^(?:(?:\[([0-9a-f:.]+)\]|([\w.-]+)):)?(\d{1,5})$/i.exec(text.trim()) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65_535)) {
    throw new SlipwayError('usage', msg('{text} is not the address of an adb server.', { text }), {
      remedy: withTerminalText(
        msg('Give a host and a port, such as 127.0.0.1:5037.'),
        'Give HOST:PORT, such as 127.0.0.1:5037, to --adb, or a port in ANDROID_ADB_SERVER_PORT.',
      ),
    });
  }
  return { host: bracketed ?? plain ?? '127.0.0.1', port: Number(port) };
}

export function formatAdbAddress({ host, port }: AdbAddress): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
