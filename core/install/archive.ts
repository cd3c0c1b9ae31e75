import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import yauzl from 'yauzl';
import { tarEntries } from '../archive/tar.ts';
import { type Chunks, unxz } from '../archive/xz.ts';
import { causeOf, SlipwayError, toSlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type Message, msg, size, type Value } from '../text/message.ts';
import { confined } from './paths.ts';

export interface Member {
  readonly name: string;
  readonly size: number;
  /** Only until the next member is asked for. */
  readonly read: () => Promise<AsyncIterable<Buffer>>;
}

type Entry = Member & { readonly kind: 'file' | 'folder' | 'other' };
type Limits = Record<'archiveEntries' | 'archiveUnpackedBytes', number>;

const UNIX_KINDS: Record<number, Entry['kind']> = { 0: 'file', 0o04: 'folder', 0o10: 'file' };

/**
 * Shows `visit` each file of a zip or a tar, as a stream. No path is ever made from a name in it, but an archive
 * with a link, or a name that leads out, is refused all the same. `title` is what errors call the archive.
 */
export async function readArchive(
  path: string,
  title: Value,
  visit: (member: Member) => Promise<void>,
  limits: Limits = LIMITS,
): Promise<void> {
  const refuse = (message: Message): SlipwayError => new SlipwayError('unsupported-recipe', message);
  const entries = await entriesOf(path);
  if (!entries) throw refuse(msg('{title} is not a zip or tar archive.', { title }));
  let [count, bytes] = [0, 0];
  try {
    for await (const entry of entries) {
      const name = confined(entry.name);
      if (name === undefined)
        throw refuse(
          msg('{title} holds {name}, which leads out of its folder.', { title, name: entry.name }),
        );
      if (entry.kind === 'other')
        throw refuse(msg('{title} holds {name}, which is a link or a device.', { title, name }));
      if (++count > limits.archiveEntries)
        throw refuse(
          msg('{title} has more than {archiveEntries} entries.', {
            title,
            archiveEntries: limits.archiveEntries,
          }),
        );
      if ((bytes += entry.size) > limits.archiveUnpackedBytes)
        throw refuse(
          msg('{title} unpacks to more than {archiveUnpackedBytes}.', {
            title,
            archiveUnpackedBytes: size(limits.archiveUnpackedBytes),
          }),
        );
      if (entry.kind === 'file') await visit({ ...entry, name });
    }
  } catch (cause) {
    // A full disk or a cancel is no fault of the archive.
    if (toSlipwayError(cause).code !== 'internal') throw cause;
    throw refuse(msg('{title} cannot be unpacked: {cause}.', { title, cause: causeOf(cause) }));
  }
}

export async function isArchive(path: string): Promise<boolean> {
  return (await entriesOf(path)) !== undefined;
}

/** Nothing is opened until the result is read. */
async function entriesOf(path: string): Promise<AsyncIterable<Entry> | undefined> {
  await using file = await open(path);
  const start = (await file.read(Buffer.alloc(262), 0, 262, 0)).buffer.toString('latin1');
  if (start.startsWith('PK')) return inZip(path);
  if (start.startsWith('\xfd7zXZ')) return inTar(() => unxz(createReadStream(path)));
  // A failure reaches whoever reads the last stream.
  if (start.startsWith('\x1f\x8b'))
    return inTar(() => pipeline(createReadStream(path), createGunzip(), () => {}));
  return start.endsWith('ustar') ? inTar(() => createReadStream(path)) : undefined;
}

async function* inZip(path: string): AsyncGenerator<Entry> {
  const zip = await yauzl.openPromise(path);
  for await (const entry of zip.eachEntry()) {
    const { fileName: name, uncompressedSize: size, externalFileAttributes } = entry;
    const kind = UNIX_KINDS[externalFileAttributes >>> 28] ?? 'other';
    const read = (): Promise<AsyncIterable<Buffer>> => zip.openReadStreamPromise(entry);
    yield { name, size, kind: kind === 'file' && name.endsWith('/') ? 'folder' : kind, read };
  }
}

async function* inTar(source: () => Chunks): AsyncGenerator<Entry> {
  for await (const { header, body } of tarEntries(source())) {
    const kind = header.type === 'file' ? 'file' : header.type === 'directory' ? 'folder' : 'other';
    yield { name: header.name, size: header.size ?? 0, kind, read: () => Promise.resolve(body) };
  }
}
