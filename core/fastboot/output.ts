import type { Ran } from './run.ts';

export interface ListedBootloader {
  readonly serial: string;
  readonly state: 'bootloader' | 'no-permissions';
  readonly port?: string;
}

/** Reads `fastboot devices -l`. After the serial comes a name that each bootloader chooses for itself. */
export function parseBootloaderList(text: string): ListedBootloader[] {
  // On Linux, versions 30.0.4 to 34.0.5 put the port on a second line.
  const lines = text.replace(/\r?\n(?= usb:)/g, '').split(/\r?\n/);
  return lines.flatMap((line): ListedBootloader[] => {
    const port = /\susb:(\S+)\s*$/.exec(line)?.[1];
    if (port === undefined && !/\s.*fastboot\w*\s*$/i.test(line)) return [];
    if (line.startsWith('no permissions')) return [{ serial: '????????????', state: 'no-permissions', port }];
    const [serial = ''] = line.split(/\t| {2}| (?=(android )?fastboot|usb:)/i);
    return [{ serial: serial.trim(), state: 'bootloader', port }];
  });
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

/** With no such phone, fastboot says this and would wait for ever. */
export function isWaiting(output: string): boolean {
  return output.includes('< waiting for ');
}

/** How much of an image that goes in pieces has been written. */
export function shareWritten(output: string): number | undefined {
  const [, piece, pieces] = [...output.matchAll(/Sending sparse '[^']*' (\d+)\/(\d+)/g)].at(-1) ?? [];
  return piece === undefined ? undefined : (Number(piece) - 1) / Number(pieces);
}

const BROKEN_LINK =
  /FAILED \(((?:status read|write to device|read from device|command write|data \w+) fail.*)\)/i;

/** Why the link broke, where it did. */
export function linkFailureIn({ status, output }: Ran): string | undefined {
  if (isWaiting(output)) return 'fastboot does not find it';
  return BROKEN_LINK.exec(output)?.[1] ?? (status === null ? 'it does not answer' : undefined);
}

/** The bootloader's reason, or else the last that fastboot said. */
export function refusalIn(output: string): string {
  const remote = [...output.matchAll(/FAILED \(remote: '?([^]*?)'?\)\s*$/gm)].at(-1)?.[1];
  const lines = output.split(/\r?\n/).filter((line) => line.trim() && !line.startsWith('Finished.'));
  return (remote ?? lines.slice(-2).join(' ')).replace(/\s+/g, ' ').trim().slice(0, 300);
}
