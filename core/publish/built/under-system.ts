import { END_OF_TAR } from '../../archive/pack.ts';
import { MessageError } from '../../errors/message-error.ts';
import { MiB } from '../../limits.ts';
import { msg } from '../../text/message.ts';
import { normalPath } from '../manifest.ts';

const BLOCK = 512;
const NAME_BYTES = 100;
const AT = { name: 0, mode: 100, size: 124, checksum: 148, type: 156, link: 157, magic: 257, prefix: 345 };
const MAX_EXTENSION = 4 * MiB;

/** What the headers before an entry say of it. All text is Latin-1, so that any bytes survive. */
interface Extensions {
  path?: string;
  linkpath?: string;
  size?: string;
  /** Every other pax record, as it was. */
  records?: string;
}

/**
 * Moves every entry of a tar archive into `system/`. It changes the headers in place, since tar libraries read
 * names and extended attributes as UTF-8, which ruins a file's capabilities.
 */
export async function* moveUnderSystem(tar: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  await using input = new ByteReader(tar);
  let extensions: Extensions = {};
  for (let header; (header = await input.read(BLOCK)).some(Boolean);) {
    if (numberAt(header, AT.checksum, 8) !== checksumOf(header))
      throw new MessageError(msg('a tar header is not valid'));
    const type = header.toString('latin1', AT.type, AT.type + 1);
    const size = numberAt(header, AT.size, 12);
    if ('xLK'.includes(type)) {
      if (size > MAX_EXTENSION) throw new MessageError(msg('a tar header is too long'));
      const body = await input.read(padded(size));
      if (type === 'x') Object.assign(extensions, parsePax(body.toString('latin1', 0, size)));
      else extensions[type === 'L' ? 'path' : 'linkpath'] = textAt(body, 0, size);
    } else if (type === 'g') {
      yield header;
      yield* input.take(padded(size));
    } else {
      yield movedHeaders(header, type, extensions);
      if (type !== '5') yield* input.take(padded(Number(extensions.size ?? size)));
      extensions = {};
    }
  }
  // The compression's checksum comes last.
  await input.drain();
  yield END_OF_TAR;
}

function movedHeaders(header: Buffer, type: string, { path, linkpath, records }: Extensions): Buffer {
  const prefix = textAt(header, AT.magic, 6) === 'ustar' ? textAt(header, AT.prefix, 155) : '';
  const moved = (name: string): string =>
    `system/${normalPath(name)}`.replace(/\/?$/, type === '5' ? '/' : '');
  const name = moved(path ?? `${prefix}/${textAt(header, AT.name, NAME_BYTES)}`);
  const target = linkpath ?? textAt(header, AT.link, NAME_BYTES);
  // A symbolic link is read on the phone, where `system/` is the root.
  const link = type === '1' ? moved(target) : target;
  if (prefix) header.fill(0, AT.prefix, AT.prefix + 155);
  for (const [at, text] of [[AT.name, name] as const, [AT.link, link] as const])
    header.fill(0, at, at + NAME_BYTES).write(text, at, NAME_BYTES, 'latin1');
  // GNU's long names, which every recovery's tar reads.
  return Buffer.concat([
    ...(records ? [extension('x', records)] : []),
    ...(link.length >= NAME_BYTES ? [extension('K', `${link}\0`)] : []),
    ...(name.length >= NAME_BYTES ? [extension('L', `${name}\0`)] : []),
    sealed(header),
  ]);
}

function parsePax(text: string): Extensions {
  const found: Extensions = {};
  for (let at = 0; at < text.length;) {
    const record = text.slice(at, at + Number.parseInt(text.slice(at, at + 10), 10));
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(record) ?? [];
    if (key === undefined) throw new MessageError(msg('a pax header is not valid'));
    if (key === 'path' || key === 'linkpath' || key === 'size') found[key] = value;
    if (key !== 'path' && key !== 'linkpath') found.records = (found.records ?? '') + record;
    at += record.length;
  }
  return found;
}

function extension(type: string, body: string): Buffer {
  const blocks = Buffer.alloc(BLOCK + padded(body.length));
  blocks.write(type === 'x' ? 'PaxHeader' : '././@LongLink', AT.name);
  blocks.write(['0000644', '0000000', '0000000', octal(body.length, 11), octal(0, 11)].join('\0'), AT.mode);
  blocks.write(type, AT.type);
  blocks.write(type === 'x' ? 'ustar\x0000' : 'ustar  ', AT.magic);
  blocks.write(body, BLOCK, 'latin1');
  return sealed(blocks);
}

function sealed(header: Buffer): Buffer {
  header.write(`${octal(checksumOf(header), 6)}\0 `, AT.checksum);
  return header;
}

/** Its own field counts as spaces. */
function checksumOf(header: Buffer): number {
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= AT.checksum && at < AT.type ? 32 : (header[at] ?? 0);
  return sum;
}

const octal = (value: number, digits: number): string => value.toString(8).padStart(digits, '0');
const padded = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;

function textAt(bytes: Buffer, at: number, length: number): string {
  return bytes.toString('latin1', at, at + length).split('\0', 1)[0] ?? '';
}

/** Octal or, from 8 GiB, binary. */
function numberAt(header: Buffer, at: number, length: number): number {
  if (header[at] === 0x80) return header.readUIntBE(at + length - 6, 6);
  return Number.parseInt(textAt(header, at, length), 8) || 0;
}

class ByteReader implements AsyncDisposable {
  readonly #chunks: AsyncIterator<Buffer>;
  #rest: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  async *take(bytes: number): AsyncGenerator<Buffer> {
    for (let left = bytes; left > 0;) {
      if (this.#rest.length === 0) {
        const next = await this.#chunks.next();
        if (next.done) throw new MessageError(msg('the archive ends too early'));
        this.#rest = next.value;
      }
      const part = this.#rest.subarray(0, left);
      this.#rest = this.#rest.subarray(part.length);
      left -= part.length;
      yield part;
    }
  }

  /** Gives a copy, which may be changed. */
  async read(bytes: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const part of this.take(bytes)) parts.push(part);
    return Buffer.concat(parts);
  }

  async drain(): Promise<void> {
    while (!(await this.#chunks.next()).done);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#chunks.return?.();
  }
}
