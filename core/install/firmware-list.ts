import { msg } from '../text/message.ts';
import type { Action, Download, Move, Unpack } from './actions.ts';
import { baseName, inside } from './paths.ts';
import { unsupported } from './recipe.ts';

/** Its `checksum` is a SHA-256 or, where it has the length of one, an MD5. */
export type CheckedDownload = Download & { readonly checksum: string };

/** The files of an install, and where each comes from. */
export interface FirmwareList {
  readonly codename: string;
  readonly downloads: readonly CheckedDownload[];
  readonly unpacks: readonly Unpack[];
  readonly moves: readonly Move[];
  /** What is sent to the phone. */
  readonly used: readonly string[];
}

/** Throws where a file has no checksum, or where nothing provides a file that is used. */
export function listFirmware(codename: string, actions: readonly Action[], takesMd5: boolean): FirmwareList {
  const downloads = new Map<string, CheckedDownload>();
  for (const download of actions.filter((action) => action.verb === 'download')) {
    const { path, md5, byHand } = download;
    const checksum = download.checksum ?? (takesMd5 && !byHand ? md5 : undefined);
    if (!checksum)
      throw unsupported(
        msg('The recipe for {codename} gives no SHA-256 checksum for {path}.', {
          codename,
          path: baseName(path),
        }),
      );
    if ((downloads.get(path)?.checksum ?? checksum) !== checksum)
      throw unsupported(
        msg('The recipe for {codename} gives two files the name {path}.', { codename, path }),
      );
    if (!downloads.has(path)) downloads.set(path, { ...download, checksum });
  }
  const unpacks = actions.filter((action) => action.verb === 'unpack');
  const moves = actions.filter((action) => action.verb === 'move');
  const used = [...new Set(actions.flatMap((action) => ('file' in action ? action.file : [])))];
  const requireFile = (path: string, from: readonly Unpack[]): void => {
    const isProvided = (name: string): boolean =>
      downloads.has(name) || from.some(({ folder }) => inside(folder, name));
    if (!namesBeforeMoves(moves, path).some(isProvided))
      throw unsupported(
        msg('The recipe for {codename} uses {path}, and does not provide it.', { codename, path }),
      );
  };
  unpacks.forEach(({ archive }, at) => requireFile(archive, unpacks.slice(0, at)));
  for (const path of used) requireFile(path, unpacks);
  return { codename, downloads: [...downloads.values()], unpacks, moves, used };
}

/** The paths that a file may have had before the moves. A file that was moved there comes before one that was there. */
export function namesBeforeMoves(moves: readonly Move[], path: string): string[] {
  const last = moves.at(-1);
  if (!last) return [path];
  const rest = path === last.to ? '' : inside(last.to, path);
  const source = rest === undefined ? [] : [rest ? `${last.from}/${rest}` : last.from];
  return [...source, path].flatMap((name) => namesBeforeMoves(moves.slice(0, -1), name));
}

/** A recipe may unpack NAME.tar.gz to get NAME.tar, and then unpack that. Slipway reads both layers at once. */
export function compressedFormOf(unpacks: readonly Unpack[], path: string): string | undefined {
  const gives = ({ archive, folder }: Unpack): string =>
    `${folder}/${baseName(archive).replace(/\.(gz|xz)$/, '')}`;
  return unpacks.find((unpack) => /\.tar\.(gz|xz)$/.test(unpack.archive) && gives(unpack) === path)?.archive;
}
