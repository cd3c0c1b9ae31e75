import { hash } from 'node:crypto';
import { posix } from 'node:path';
import type { Manifest } from './manifest.ts';
import { findClash, patternFor } from './removed.ts';

export interface Difference {
  /** Paths whose every entry, in whichever of the new tarballs, must be unpacked again. */
  readonly changed: ReadonlySet<string>;
  /** What recovery must delete first, as the lines of `removed`. */
  readonly removed: readonly string[];
  /** Folders that no longer have an entry, and so go back to the mode and owner that tar gives by itself. */
  readonly plainFolders: readonly string[];
}

/** No delta is certain to give the same system as the full image. */
export class NoDelta extends Error {}

/** Paths joined by hard links share one node, so that they change together. */
interface Node {
  readonly isFolder: boolean;
  /** A digest of every entry that made it, in order. Empty for a folder that is only implied. */
  history: string;
}

type System = ReadonlyMap<string, Node>;

/** Compares two builds as wholes, since a tarball may override another's files or take them over. */
export function differenceOf(before: readonly Manifest[], after: readonly Manifest[]): Difference {
  const [old, next] = [unpack(before), unpack(after)];
  const changed = new Set<string>();
  const plainFolders: string[] = [];
  for (const [path, { history }] of next) {
    if (old.get(path)?.history === history) continue;
    if (history) changed.add(path);
    else if (old.get(path)?.isFolder) plainFolders.push(path);
  }

  const goes = (path: string): boolean =>
    path.startsWith('system/') && old.get(path)?.isFolder !== next.get(path)?.isFolder;
  const removed = [...old.keys()].filter((path) => goes(path) && !goes(posix.dirname(path))).sort();
  const unclear = [...removed, ...changed, ...plainFolders].find((path) => path.includes('\ufffd'));
  if (unclear) throw new NoDelta(`the name ${JSON.stringify(unclear)} is not UTF-8`);
  const [gone, stays] = findClash(removed, old.keys())?.map((path) => JSON.stringify(path)) ?? [];
  if (gone) throw new NoDelta(`recovery cannot delete ${gone} without a risk to ${stays}`);
  return { changed, removed: [...new Set(removed.map(patternFor))], plainFolders };
}

function unpack(tarballs: readonly Manifest[]): System {
  const system = new Map<string, Node>();
  for (const { path, isFolder, hardLinkTo, digest } of tarballs.flat()) {
    // Recovery ignores a full image's list of removals.
    if (path === '' || path === 'removed') continue;
    addParents(system, path);
    const existing = system.get(path);
    const target = hardLinkTo === undefined ? undefined : system.get(hardLinkTo);
    if (existing && existing.isFolder !== isFolder) throw new NoDelta(`${path} is both a folder and not one`);
    if (hardLinkTo !== undefined && !target) throw new NoDelta(`${path} is a hard link to nothing`);
    if (existing && target && existing !== target) {
      for (const [other, node] of system) if (node === existing) system.set(other, target);
      target.history += existing.history;
    }
    const node = target ?? existing ?? { isFolder, history: '' };
    node.history = hash('sha256', `${node.history}\0${path}\0${digest}`, 'buffer').toString('latin1', 0, 16);
    system.set(path, node);
  }
  return system;
}

function addParents(system: Map<string, Node>, path: string): void {
  for (let parent = posix.dirname(path); parent !== '.'; parent = posix.dirname(parent)) {
    const node = system.get(parent);
    if (node?.isFolder) return;
    // Where such an entry lands depends on which tar the recovery has.
    if (node) throw new NoDelta(`${path} is unpacked through ${parent}, which is not a folder`);
    system.set(parent, { isFolder: true, history: '' });
  }
}
