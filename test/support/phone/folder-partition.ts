import * as fs from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Partition } from '../../../core/practice/storage.ts';
import { isWithin, remove } from '../files.ts';

/** A partition as a real folder, which a shell may read meanwhile. No path and no link leads out of it. */
export class FolderPartition implements Partition {
  readonly #folder: string;
  readonly #draft: string;
  readonly #except: string | undefined;

  /** `draft` is a free path outside it. `except` is a folder inside it that counts as another partition. */
  constructor(folder: string, draft: string, except?: string) {
    this.#folder = folder;
    this.#draft = draft;
    this.#except = except;
  }

  get bytes() {
    return this.#files().reduce((sum, file) => sum + (look(file)?.size ?? 0), 0);
  }

  keys() {
    return this.#files().map((file) => relative(this.#folder, file));
  }

  has(path: string) {
    return fs.existsSync(join(this.#folder, path));
  }

  get(path: string) {
    const file = join(this.#folder, path);
    return fs.existsSync(file) && fs.statSync(file).isFile() ? fs.readFileSync(file) : undefined;
  }

  set(path: string, contents: Buffer) {
    fs.writeFileSync(this.#draft, contents);
    fs.renameSync(this.#draft, this.#makeWay(path));
  }

  link(path: string, target: string) {
    const file = this.#makeWay(path);
    const staysInside = isWithin(this.#folder, resolve(dirname(file), target));
    remove(file);
    fs.symlinkSync(staysInside ? target : join(this.#folder, resolve('/', dirname(path), target)), file);
  }

  delete(path: string) {
    const file = join(this.#folder, path);
    if (isWithin(this.#folder, resolveLinks(dirname(file))) && look(file)) remove(file);
  }

  clear() {
    remove(this.#folder);
    fs.mkdirSync(this.#folder);
  }

  #files() {
    if (!fs.existsSync(this.#folder)) return [];
    return fs
      .readdirSync(this.#folder, { recursive: true, withFileTypes: true })
      .filter((entry) => !entry.isDirectory())
      .map((entry) => join(entry.parentPath, entry.name))
      .filter((file) => !this.#except || !isWithin(this.#except, file));
  }

  /** Like tar, it replaces a file with a folder and a folder with a file. */
  #makeWay(path: string) {
    let file = this.#folder;
    for (const name of resolve('/', path).split('/').slice(1)) {
      if (!look(file)?.isDirectory()) {
        remove(file);
        fs.mkdirSync(file);
      }
      file = join(file, name);
    }
    if (look(file)?.isDirectory()) remove(file);
    return file;
  }
}

function look(path: string) {
  try {
    return fs.lstatSync(path);
  } catch {
    return undefined;
  }
}

/** Like realpath, for a path whose end need not exist. */
export function resolveLinks(path: string): string {
  return fs.existsSync(path) ? fs.realpathSync(path) : join(resolveLinks(dirname(path)), basename(path));
}
