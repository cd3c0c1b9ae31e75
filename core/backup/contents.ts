import { createHash } from 'node:crypto';
import type { TarEntry } from '../archive/tar.ts';

/** An entry's name as the phone's file system has it, with one character for each byte. */
export function nameOf({ header }: Pick<TarEntry, 'header'>): string {
  // A pax header's name is always read as UTF-8.
  return (header.pax ? asBytes(header.name) : header.name).replace(/\/$/, '');
}

export function asBytes(path: string): string {
  return Buffer.from(path).toString('latin1');
}

/** What a restore must give back: each name with its kind, mode, numeric owner and contents. */
export class Contents {
  readonly #digests = new Map<string, string>();

  async add(entry: TarEntry): Promise<void> {
    this.#digests.set(nameOf(entry), await this.#digestOf(entry));
  }

  has(name: string): boolean {
    return this.#digests.has(name);
  }

  /** The names that are missing from `entries`, are different there, or are only there. */
  async differences(entries: AsyncIterable<TarEntry>): Promise<string[]> {
    const unseen = new Set(this.#digests.keys());
    const different: string[] = [];
    for await (const entry of entries) {
      const name = nameOf(entry);
      unseen.delete(name);
      if ((await this.#digestOf(entry)) !== this.#digests.get(name)) different.push(name);
    }
    return [...different, ...unseen];
  }

  async #digestOf({ header, body }: TarEntry): Promise<string> {
    const { type, mode, uid, gid, linkname, devmajor, devminor } = header;
    // Which name of a hard link holds the contents depends on the order of a folder, which a restore changes.
    if (type === 'link') return this.#digests.get(linkname) ?? '';
    // BusyBox's tar does not give a symbolic link its owner.
    const facts = type === 'symlink' ? [type, linkname] : [type, mode & 0o7777, uid, gid, devmajor, devminor];
    const hash = createHash('md5').update(JSON.stringify(facts));
    for await (const chunk of body) hash.update(chunk);
    return hash.digest('base64');
  }
}
