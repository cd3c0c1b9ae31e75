import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { collect } from '../../async/collect.ts';
import { SlipwayError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { COMMAND_FILE } from '../../phone/session.ts';
import { readRegular } from '../../store/regular-file.ts';
import { msg } from '../../text/message.ts';
import { type BuiltFile, identifyFile, wrongKind } from './file.ts';

const REBUILD = {
  remedy: msg("Run the fake-OTA step of the port's build again, or give the files one by one."),
};

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

export function isOtaFolder(path: string): boolean {
  return existsSync(join(path, COMMAND_FILE));
}

/** The one tarball of a folder, then the boot and recovery images beside it. With several tarballs, only a person can choose. */
export function tarballWithImages(folder: string): string[] | undefined {
  const names = readdirSync(folder).sort();
  const tarballs = names.filter((name) => /^[^.].*\.tar\.[gx]z$/i.test(name));
  const images = names.filter((name) => /^((halium-|hybris-)?boot|recovery)\.img$/i.test(name));
  const isClear = tarballs.length === 1 && images.length > 0;
  return isClear ? [...tarballs, ...images].map((name) => join(folder, name)) : undefined;
}

/** The files of a port's folder. Those of a fake OTA are in the order of its command file, and its keyrings and signatures are dummies. */
export async function tarballsIn(folder: string): Promise<string[]> {
  const file = join(folder, COMMAND_FILE);
  if (!isOtaFolder(folder)) {
    const files = tarballWithImages(folder);
    if (files) return files;
    throw new SlipwayError(
      'usage',
      msg('{folder} is a folder with no {commandFile} that lists its files.', {
        folder,
        commandFile: COMMAND_FILE,
      }),
      {
        remedy: msg('Give the files in it one by one.'),
      },
    );
  }
  const text = (await collect(readRegular(file), LIMITS.iniBytes, file)).toString();
  const names = [...text.matchAll(/^[ \t]*update[ \t]+(\S+)/gm)].map(([, name = '']) => name);
  if (names.length === 0)
    throw new SlipwayError('usage', msg('{file} has no update line.', { file }), REBUILD);
  return names.map((name) => {
    if (/^(\.\/)?[^/\\]+$/.test(name) && existsSync(join(folder, name))) return join(folder, name);
    throw new SlipwayError(
      'usage',
      msg('{file} names {name}, which is not in that folder.', { file, name }),
      REBUILD,
    );
  });
}

/** The files to install for a path that a porter gave. Anything else is refused. */
export async function builtFilesAt(path: string, signal: AbortSignal): Promise<BuiltFile[]> {
  const files: BuiltFile[] = [];
  for (const one of isFolder(path) ? await tarballsIn(path) : [path]) {
    const file = await identifyFile(one, signal);
    if ('seems' in file && file.seems) throw wrongKind(one, file.seems);
    files.push(file);
  }
  return files;
}
