import { hash } from 'node:crypto';
import { SlipwayError } from '../../errors.ts';
import type { ImageFile } from '../../repository/image-index.ts';
import { msg } from '../../text/message.ts';
import type { Signed } from '../../trust/chain.ts';
import type { TrustedKeys } from '../../trust/signature.ts';
import { MIRROR_PATH, placeOf } from '../tree.ts';

export interface Wanted {
  readonly file: ImageFile;
  /** Of each track that names the file. */
  readonly trustedKeys: Set<TrustedKeys>;
}

/** Dotted names at the top are the writer's own, and FAT cannot hold the rest. */
const UNFIT = /^\/(\.|$)|[<>:"|?*\p{Cc}]|[. ](\/|$)/u;

/** Where each of a server's files goes in a mirror. It refuses two that would land on each other. */
export class Layout {
  /** Both by place. Documents are in the order that they may appear in. */
  readonly documents = new Map<string, Buffer>();
  readonly payloads = new Map<string, Wanted>();
  /** From a place, in lower case as FAT compares them, to what it holds. */
  readonly #taken = new Map([[MIRROR_PATH, 'the record']]);

  addDocument(path: string, bytes: Buffer): void {
    this.documents.set(this.#take(path, hash('sha256', bytes)), bytes);
  }

  addSigned({ path, bytes, signaturePath, signature }: Signed): void {
    this.addDocument(path, bytes);
    this.addDocument(signaturePath, signature);
  }

  addPayload(file: ImageFile, trusted: TrustedKeys): void {
    const place = this.#take(file.path, `${file.checksum} ${placeOf(file.signature)}`);
    this.#take(file.signature, `the signature of ${place}`);
    const wanted = this.payloads.get(place) ?? { file, trustedKeys: new Set() };
    wanted.trustedKeys.add(trusted);
    this.payloads.set(place, wanted);
  }

  has(place: string): boolean {
    return this.#taken.has(place.toLowerCase());
  }

  #take(path: string, contents: string): string {
    const place = placeOf(path);
    if (UNFIT.test(place)) {
      throw new SlipwayError(
        'bad-index',
        msg('The server names {path}, which a mirror cannot hold.', { path }),
      );
    }
    if ((this.#taken.get(place.toLowerCase()) ?? contents) !== contents) {
      throw new SlipwayError(
        'bad-index',
        msg('The server names two files that would both be {place}.', { place }),
      );
    }
    this.#taken.set(place.toLowerCase(), contents);
    return place;
  }
}
