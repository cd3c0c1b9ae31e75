import { posix } from 'node:path';
import type { Header } from 'tar-stream';
import { placeOf, TAR_BLOCK } from '../archive/tar.ts';
import { type Message, msg } from '../text/message.ts';
import { nameOf } from './contents.ts';

/** A longer name or link has an entry of its own before it. */
const SHORT_NAME = 99;
const KINDS = ['file', 'directory', 'symlink', 'link', 'fifo', 'character-device', 'block-device'];

/**
 * Recovery unpacks as root, and its tar checks little. So each entry must lie in a folder that the archive itself
 * made before it, and no name may come twice. Then nothing can be written through a link, or outside `paths`.
 */
export class NameRules {
  readonly #paths: readonly string[];
  readonly #kinds = new Map<string, Header['type']>();

  /** `paths` have one character for each byte, as the names do. */
  constructor(paths: readonly string[]) {
    this.#paths = paths;
  }

  /** Why an entry, which begins at `start`, may not be unpacked. No reason holds a name, since names are the owner's. */
  refusal(header: Header, start: number): Message | undefined {
    const name = nameOf({ header });
    const parent = this.#kinds.get(posix.dirname(name));
    if (name.split('/').some((part) => ['', '.', '..'].includes(part)))
      return msg('A name in it leads out of the data partition.');
    if (parent === 'symlink') return msg('A name in it leads through a link.');
    if (parent !== 'directory' && !this.#paths.includes(name))
      return msg('A name in it is outside the folders that it holds.');
    if (this.#kinds.has(name)) return msg('It holds the same name twice.');
    if (header.type === 'link' && [undefined, 'directory'].includes(this.#kinds.get(header.linkname)))
      return msg('A hard link in it does not lead to one of its own files.');
    if (!isPlain(header, start)) return msg('It holds an entry of a kind that no phone writes.');
    const isLinkToLink = header.type === 'link' && this.#kinds.get(header.linkname) === 'symlink';
    this.#kinds.set(name, isLinkToLink ? 'symlink' : header.type);
    return undefined;
  }

  /** It has an entry for each of its `paths`. */
  get isComplete(): boolean {
    return this.#paths.every((path) => this.#kinds.has(path));
  }
}

/** Anything else could mean one thing to the tar here, and another to the phone's. */
function isPlain(header: Header, start: number): boolean {
  const { type, size, pax, name, linkname } = header;
  const hasLongName = name.length > SHORT_NAME || (linkname ?? '').length > SHORT_NAME;
  const followsAtOnce = placeOf(header).contents - start === TAR_BLOCK;
  return KINDS.includes(type) && !pax && (type === 'file' || size === 0) && (followsAtOnce || hasLongName);
}
