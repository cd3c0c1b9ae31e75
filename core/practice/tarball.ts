import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { tarEntries } from '../archive/tar.ts';
import { unxz } from '../archive/xz.ts';
import { collect } from '../async/collect.ts';
import { Memo } from '../async/memo.ts';
import { MiB } from '../limits.ts';
import type { Partition } from './storage.ts';

/** A file's contents, or a symbolic link's target. */
export type Member = Buffer | string;

/** A hundred phones are given the same files, so answers are shared by content for this long. */
export const SHARED_MS = 60_000;

const unpacked = new Memo<ReadonlyMap<string, Member>>(SHARED_MS);

export function contentKey(...files: Buffer[]): string {
  return files.map((bytes) => createHash('sha256').update(bytes).digest('hex')).join();
}

export function membersOf(tarball: Buffer): Promise<ReadonlyMap<string, Member>> {
  return unpacked.get(contentKey(tarball), async () => {
    const members = new Map<string, Member>();
    for await (const { header, body } of tarEntries(unxz([tarball]))) {
      const [path, target] = [posix.normalize(header.name), header.linkname ?? ''];
      if (header.type === 'file') members.set(path, await collect(body, 1024 * MiB, path));
      if (header.type === 'symlink') members.set(path, target);
      if (header.type === 'link') members.set(path, members.get(posix.normalize(target)) ?? Buffer.alloc(0));
    }
    return members;
  });
}

/** The members in a top folder, by their paths inside it. */
export function membersIn(members: ReadonlyMap<string, Member>, folder: string): [string, Member][] {
  return [...members]
    .filter(([path]) => path.startsWith(`${folder}/`))
    .map(([path, member]) => [path.slice(folder.length + 1), member]);
}

export function writeMember(partition: Partition, path: string, member: Member): void {
  if (typeof member === 'string') partition.link(path, member);
  else partition.set(path, member);
}

/** Obeys a `removed` list as recovery's shell does: it drops backslashes, splits at spaces and expands patterns. */
export function removeListed(system: Partition, list: string): void {
  for (const word of list.replace(/\\(.?)/gs, '$1').split(/[ \t\n]+/)) {
    const path = /^system\/(.+?)\/?$/.exec(posix.normalize(word))?.[1];
    if (path === undefined) continue;
    const matches = /[*?[]/.test(path) ? expand(path, [...system.keys()]) : [];
    for (const match of matches.length > 0 ? matches : [path]) system.delete(match);
  }
}

function expand(pattern: string, files: readonly string[]): string[] {
  const depth = pattern.split('/').length;
  // To a shell, `**` is `*`, and braces and round brackets are ordinary characters.
  const glob = pattern.replace(/\*+/g, '*').replace(/[{}()]/g, '[$&]');
  const paths = new Set(files.map((file) => file.split('/').slice(0, depth).join('/')));
  return [...paths].filter((path) => posix.matchesGlob(path, glob));
}
