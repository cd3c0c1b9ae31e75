import { remedyFor, SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import type { ImageFile } from './image-index.ts';

export interface DocumentRequest {
  readonly limit: number;
  /** A payload's signature may come over plain HTTP, like the payload. */
  readonly mayBePlain?: boolean;
  /** Go past every cache on the way. */
  readonly fresh?: boolean;
}

export interface PayloadFile extends Pick<ImageFile, 'path' | 'size'> {
  /** For a file whose `size` is only a limit. It is told the true one, where the server gives that. */
  readonly onSize?: (bytes: number) => void;
}

/** A static tree: a server or a folder. It verifies nothing. Paths are as the tree's own files give them. */
export interface Source {
  readonly address: string;
  /** It has only what this computer has kept of the server. */
  readonly isOffline?: boolean;
  /** Gives undefined only where the tree plainly says that there is no such file. */
  document(path: string, request: DocumentRequest): Promise<Buffer | undefined>;
  payload(file: PayloadFile, offset: number, signal: AbortSignal): AsyncIterable<Buffer>;
  /** True where it is known, at no cost, that a payload is absent. */
  lacks(file: ImageFile): Promise<boolean>;
  close(): Promise<void>;
}

/** A file that the tree names but does not hold, as in a partial mirror. */
export class MissingFile extends SlipwayError {
  readonly missing: string;

  constructor({ address, isOffline }: Pick<Source, 'address' | 'isOffline'>, path: string) {
    super(
      'network',
      isOffline
        ? msg('Slipway works offline, and {path} is not on this computer.', { path })
        : msg('{address} lacks {path}.', { address, path }),
      {
        remedy: remedyFor('network', isOffline ? 'offline' : 'missingFile'),
      },
    );
    this.missing = path;
  }
}

export function isUrl(text: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(text);
}

/** A server's URL with no query and no slash at its end. */
export function baseOf({ origin, pathname }: URL): string {
  return origin + pathname.replace(/\/+$/, '');
}

export function parseHttpUrl(text: string, base?: URL): URL {
  const url = URL.parse(text, base);
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new SlipwayError(
    'bad-index',
    msg('The server names {text}, which is not an HTTP or HTTPS address.', { text }),
  );
}

/** Where a file lies below a tree's base. A whole URL has a place too, so that a mirror can hold it. */
export function segmentsOf(path: string): string[] {
  const url = isUrl(path) ? parseHttpUrl(path) : undefined;
  const segments = (url ? `elsewhere/${url.hostname}/${url.pathname}` : path)
    .split('/')
    .filter((part) => part && part !== '.');
  // A URL drops its tabs and line ends, which could leave two dots.
  if (segments.some((part) => part === '..' || /[\\\p{Cc}]/u.test(part))) {
    throw new SlipwayError(
      'bad-index',
      msg('The server names {path}, which leads out of its tree.', { path }),
    );
  }
  return segments;
}

export function urlOf(address: string, path: string): URL {
  if (isUrl(path)) return parseHttpUrl(path);
  // Only what would end the path is escaped: servers differ on a plus that is.
  return new URL(`${address}/${segmentsOf(path).join('/').replace(/[%?#]/g, encodeURIComponent)}`);
}

export function tooLong({ path, size }: PayloadFile): SlipwayError {
  return new SlipwayError(
    'too-large',
    msg('{path} is longer than the {size} bytes that the index gives.', { path, size }),
    {
      remedy: remedyFor('too-large', 'longerThanListed'),
    },
  );
}
