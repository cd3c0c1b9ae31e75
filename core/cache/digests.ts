import { createHash, type Hash } from 'node:crypto';

/** Of one file, in hex: what a phone can read back, and what the index gives. */
export interface Digests {
  readonly md5: string;
  readonly sha256: string;
  readonly checksum: string;
}

/** Hashes a file once, as its bytes arrive. */
export class Digester {
  readonly #known: Digests | undefined;
  readonly #md5: Hash | undefined;
  readonly #sha256 = createHash('sha256');
  readonly #sha1: Hash | undefined;

  /** `checksum` tells, by its length, whether the index uses SHA-1. With `known` digests, SHA-256 is enough. */
  constructor(checksum = '', known?: Digests) {
    this.#known = known;
    if (known) return;
    this.#md5 = createHash('md5');
    if (checksum.length === 40) this.#sha1 = createHash('sha1');
  }

  update(chunk: Uint8Array): this {
    this.#md5?.update(chunk);
    this.#sha256.update(chunk);
    this.#sha1?.update(chunk);
    return this;
  }

  finish(): Digests {
    const sha256 = this.#sha256.digest('hex');
    if (sha256 === this.#known?.sha256) return this.#known;
    return { md5: this.#md5?.digest('hex') ?? '', sha256, checksum: this.#sha1?.digest('hex') ?? sha256 };
  }
}

export async function digestStream(chunks: AsyncIterable<Uint8Array>, checksum?: string): Promise<Digests> {
  const digester = new Digester(checksum);
  for await (const chunk of chunks) digester.update(chunk);
  return digester.finish();
}
