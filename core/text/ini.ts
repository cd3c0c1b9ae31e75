import { SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { decodeText } from './decode.ts';
import { msg, size } from './message.ts';

/** Values by `section.key`, both in lower case. */
export type Ini = ReadonlyMap<string, string>;

export interface IniFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export function isNumberedIni(name: string): boolean {
  return /^\d+_.*\.ini$/.test(name);
}

/** Reads the `NN_name.ini` files among `files` in numeric order; later ones win. */
export function mergeIni(files: readonly IniFile[]): Ini {
  const ordered = files
    .filter((file) => isNumberedIni(file.name))
    .sort((a, b) => Number.parseInt(a.name) - Number.parseInt(b.name) || (a.name < b.name ? -1 : 1));
  return new Map(ordered.flatMap((file) => [...parseIni(file)]));
}

export function parseIni({ name, bytes }: IniFile): Ini {
  if (bytes.length > LIMITS.iniBytes) {
    throw new SlipwayError(
      'too-large',
      msg('{name} is larger than {iniBytes}.', { name, iniBytes: size(LIMITS.iniBytes) }),
    );
  }
  const values = new Map<string, string>();
  let section = '';
  for (const raw of decodeText(bytes).split(/\r\n?|\n/)) {
    const line = raw.trim();
    const separator = line.search(/[:=]/);
    if (line.startsWith('[') && line.includes(']')) section = line.slice(1, line.indexOf(']')).trim();
    else if (separator > 0 && !/^[#;]/.test(line)) {
      const key = `${section}.${line.slice(0, separator).trim()}`.toLowerCase();
      values.set(key, line.slice(separator + 1).trim());
    }
  }
  return values;
}
