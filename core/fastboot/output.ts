import { msg, type Value } from '../text/message.ts';
import type { Ran } from './run.ts';

export interface ListedBootloader {
  readonly serial: string;
  readonly state: 'bootloader' | 'no-permissions';
  readonly port?: string;
}

/** `-l` fills a shorter serial up with spaces. */
const SERIAL_WIDTH = 22;

/** Reads `fastboot devices -l`. After the serial comes a name that each bootloader chooses for itself. */
export function parseBootloaderList(text: string): ListedBootloader[] {
  // On Linux, versions 30.0.4 to 34.0.5 put the port on a second line.
  const lines = text.replace(/\r?\n(?= usb:)/g, '').split(/\r?\n/);
  return lines.flatMap((line): ListedBootloader[] => {
    const port = /\susb:(\S+)\s*$/.exec(line)?.[1];
    // Newer versions also list the phones that `fastboot connect` has named, which are on no cable.
    if (port === undefined && (/^(tcp|udp):/.test(line) || !/\s.*fastboot\w*\s*$/i.test(line))) return [];
    if (line.startsWith('no permissions')) return [{ serial: '????????????', state: 'no-permissions', port }];
    return [{ serial: serialIn(line), state: 'bootloader', port }];
  });
}

/** Both the serial and the name after it may hold spaces. */
function serialIn(line: string): string {
  const ends = [line.search(/\t| {2}| (?=(android )?fastboot|usb:)/i), line.indexOf(' ', SERIAL_WIDTH)];
  return line.slice(0, Math.min(...ends.filter((end) => end >= 0))).trim();
}

/** A `getvar` that fails exits with 0 too, so only its line counts. */
export function parseVariables(output: string, names: readonly string[]): Map<string, string> {
  const lines = output.split(/\r?\n/);
  return new Map(
    names.flatMap((name): [string, string][] => {
      const line = lines.find((line) => line.startsWith(`${name}: `));
      const value = line?.slice(name.length + 1).trim();
      return value ? [[name, value]] : [];
    }),
  );
}

/** fastboot has not found the phone yet, and would go on trying for ever. */
export function isWaiting(output: string): boolean {
  return /< waiting for .*>\s*$/.test(output);
}

/** A phone may leave before it answers. So this tells whether a request to restart or unlock was sent to it. */
export function wasSent(verb: 'boot' | 'reboot' | 'unlock', output: string): boolean {
  const said = output.replace(/^< waiting for .*>$/gm, '');
  if (/FAILED \((remote|write to device|command write)/i.test(said)) return false;
  return verb === 'unlock' ? said.includes('FAILED') : /^(re)?booting/im.test(said);
}

/** How much of an image that goes in pieces has been written. */
export function shareWritten(output: string): number | undefined {
  const [, piece, pieces] = [...output.matchAll(/Sending sparse '[^']*' (\d+)\/(\d+)/g)].at(-1) ?? [];
  return piece === undefined ? undefined : (Number(piece) - 1) / Number(pieces);
}

/** Why the link broke, where it did. Only a failure that starts with `remote` is the bootloader's answer. */
export function linkFailureIn({ status, output }: Ran): Value | undefined {
  if (isWaiting(output)) return msg('fastboot does not find it');
  return (
    /FAILED \((?!remote)(.*)\)/.exec(output)?.[1] ?? (status === null ? msg('it does not answer') : undefined)
  );
}

/** The bootloader's reason, or else the last that fastboot said. */
export function refusalIn(output: string): string {
  const remote = [...output.matchAll(/FAILED \(remote: '?([^]*?)'?\)\s*$/gm)].at(-1)?.[1];
  const lines = output.split(/\r?\n/).filter((line) => line.trim() && !line.startsWith('Finished.'));
  return (remote ?? lines.slice(-2).join(' ')).replace(/\s+/g, ' ').trim().slice(0, 300);
}
