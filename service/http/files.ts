import { type Dirent, existsSync, type Stats } from 'node:fs';
import { mkdir, readdir, realpath, stat } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { SlipwayError } from '../../core/errors.ts';
import { msg } from '../../core/text/message.ts';

export interface FolderListing {
  readonly path: string;
  /** The same as `path` for a root. */
  readonly parent: string;
  readonly readable: boolean;
  readonly entries: readonly { readonly name: string; readonly path: string; readonly isFolder: boolean }[];
  /** How many more entries there are. */
  readonly leftOut: number;
  /** The user's folder, and where drives are. */
  readonly places: readonly string[];
}

/** What a page is told of a file that is dropped on it. A folder has no size. */
export interface Dropped {
  readonly name: string;
  readonly modified: number;
  readonly size?: number;
}

const MAX_ENTRIES = 2000;
const SEARCH_MS = 10_000;
const AFTER_MATCH_MS = 1000;
/** File systems and browsers round a time differently. */
const TIME_SLACK_MS = 1000;

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** What is missing, or closed to this user, is passed over. */
async function ifReadable<T>(reading: Promise<T>): Promise<T | undefined> {
  const [result] = await Promise.allSettled([reading]);
  return result.status === 'fulfilled' ? result.value : undefined;
}

const statOf = (path: string): Promise<Stats | undefined> => ifReadable(stat(path));
const entriesOf = (path: string): Promise<Dirent[] | undefined> =>
  ifReadable(readdir(path, { withFileTypes: true }));

function places(): string[] {
  const drives =
    process.platform === 'win32'
      ? [...'CDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:\\`)
      : ['/media', '/run/media', '/mnt', '/Volumes'];
  return [homedir(), ...drives].filter((path) => existsSync(path));
}

/** The nearest folder to a path that exists, with folders first and no hidden entries. */
export async function listFolder(near: string, search = ''): Promise<FolderListing> {
  let path = isAbsolute(near) ? resolve(near) : homedir();
  while (dirname(path) !== path && !(await statOf(path))?.isDirectory()) path = dirname(path);
  const found = await entriesOf(path);
  const entries = await Promise.all(
    (found ?? [])
      .filter(({ name }) => !name.startsWith('.') && name.toLowerCase().includes(search.toLowerCase()))
      .map(async (entry) => {
        const inside = join(path, entry.name);
        const isFolder = (entry.isSymbolicLink() ? await statOf(inside) : entry)?.isDirectory() ?? false;
        return { name: entry.name, path: inside, isFolder };
      }),
  );
  entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || byNumber(a.name, b.name));
  return {
    path,
    parent: dirname(path),
    readable: found !== undefined,
    entries: entries.slice(0, MAX_ENTRIES),
    leftOut: Math.max(entries.length - MAX_ENTRIES, 0),
    places: places(),
  };
}

/** Gives the new folder's path. */
export async function makeFolder(parent: string, name: string): Promise<string> {
  const path = join(parent, name);
  if (existsSync(path))
    throw new SlipwayError('usage', msg('{path} exists already.', { path }), {
      remedy: msg('Choose another name.'),
    });
  await mkdir(path);
  return path;
}

async function isDropped(path: string, { modified, size }: Dropped): Promise<boolean> {
  const stats = await statOf(path);
  if (!stats || Math.abs(stats.mtimeMs - modified) > TIME_SLACK_MS) return false;
  return size === undefined ? stats.isDirectory() : stats.isFile() && stats.size === size;
}

/** Searches shallow folders first. After a match it looks a little longer, for a copy that it could be taken for. */
export async function findDropped(
  dropped: Dropped,
  signal: AbortSignal,
  roots = [...places(), process.cwd(), tmpdir()],
): Promise<string[]> {
  let deadline = performance.now() + SEARCH_MS;
  const found = new Set<string>();
  const folders = new Set(roots);
  for (const folder of folders) {
    if (signal.aborted || performance.now() > deadline) break;
    for (const entry of (await entriesOf(folder)) ?? []) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && !/^\.|^node_modules$/.test(entry.name)) folders.add(path);
      if (entry.name !== dropped.name || !(await isDropped(path, dropped))) continue;
      found.add(await realpath(path));
      deadline = Math.min(deadline, performance.now() + AFTER_MATCH_MS);
    }
  }
  return [...found];
}
