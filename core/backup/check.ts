import { placeOf, type TarEntry, tarEntries, tarParser } from '../archive/tar.ts';
import { SlipwayError } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';
import { type Message, msg, sentences } from '../text/message.ts';
import { asBytes, Contents, nameOf } from './contents.ts';
import type { BackupDescription } from './description.ts';
import { asDamaged, damaged, withoutChecksum } from './format.ts';
import { NameRules } from './name-rules.ts';
import { HOME, isWithin } from './paths.ts';
import { type BackupSource, descriptionIn, readBackup } from './read.ts';

/** Whole entries, from byte `start` up to `end` of the archive. A phone stores and unpacks one piece at a time. */
export interface Piece {
  readonly start: number;
  end: number;
}

export interface CheckedBackup {
  readonly description: BackupDescription;
  /** Of the entries that are to be restored, as are `contents` and `bytesOnPhone`. */
  readonly pieces: readonly Piece[];
  readonly contents: Contents;
  /** The room that they take once unpacked. */
  readonly bytesOnPhone: number;
}

export interface CheckOptions {
  /** Paths that are not to be restored. */
  readonly skip: readonly string[];
  readonly signal: AbortSignal;
  readonly onProgress?: (bytes: number) => void;
}

const PIECE_BYTES = 64 * MiB;
const FILE_SYSTEM_BLOCK = 4 * KiB;

/** Reads a whole backup, and throws where any of it may not be restored. */
export async function checkBackup(source: BackupSource, options: CheckOptions): Promise<CheckedBackup> {
  async function* bytes(): AsyncGenerator<Buffer> {
    let read = 0;
    for await (const chunk of withoutChecksum(readBackup(source), source.path)) {
      options.signal.throwIfAborted();
      options.onProgress?.((read += chunk.length));
      yield chunk;
    }
  }
  const entries = tarEntries(bytes(), tarParser('latin1'));
  try {
    return await checkEntries(entries, source.path, options.skip.map(asBytes));
  } catch (cause) {
    options.signal.throwIfAborted();
    throw asDamaged(cause, source.path);
  } finally {
    await entries.return(undefined);
  }
}

async function checkEntries(
  entries: AsyncGenerator<TarEntry>,
  path: string,
  skip: readonly string[],
): Promise<CheckedBackup> {
  const refuse = (why: Message): SlipwayError =>
    new SlipwayError('bad-backup', sentences(msg('{path} is not safe to restore.', { path }), why));
  const first = await entries.next();
  if (first.done) throw damaged(path);
  const description = await descriptionIn(first.value, path);
  if (!description.paths.every((top) => (description.scope === 'home' ? top === HOME : !top.includes('/'))))
    throw refuse(msg('A name in it is outside the folders that it holds.'));

  const rules = new NameRules(description.paths.map(asBytes));
  const contents = new Contents();
  const pieces: Piece[] = [];
  let [start, bytesOnPhone] = [placeOf(first.value.header).end, 0];
  for await (const entry of entries) {
    const { header } = entry;
    const { end } = placeOf(header);
    const why = rules.refusal(header, start);
    if (why) throw refuse(why);
    if (!isWithin(nameOf(entry), skip)) {
      if (header.type === 'link' && isWithin(header.linkname, skip))
        throw refuse(msg('A hard link in it leads to a file that is not restored on this phone.'));
      await contents.add(entry);
      addToPieces(pieces, start, end);
      bytesOnPhone += Math.max(1, Math.ceil(header.size / FILE_SYSTEM_BLOCK)) * FILE_SYSTEM_BLOCK;
    }
    start = end;
  }
  if (!rules.isComplete) throw damaged(path);
  return { description, pieces, contents, bytesOnPhone };
}

function addToPieces(pieces: Piece[], start: number, end: number): void {
  const last = pieces.at(-1);
  if (last?.end === start && end - last.start <= PIECE_BYTES) last.end = end;
  else pieces.push({ start, end });
}

/** Cuts a checked backup into its pieces. Each must be read to its end before the next is asked for. */
export async function* piecesOf(
  source: BackupSource,
  pieces: readonly Piece[],
): AsyncGenerator<{ readonly size: number; readonly chunks: AsyncIterable<Buffer> }> {
  const archive = readBackup(source);
  let [rest, at]: [Buffer, number] = [Buffer.alloc(0), 0];
  async function* between(start: number, end: number): AsyncGenerator<Buffer> {
    while (at < end) {
      if (rest.length === 0) {
        const next = await archive.next();
        if (next.done) throw damaged(source.path);
        rest = next.value;
      }
      const isBefore = at < start;
      const part = rest.subarray(0, (isBefore ? start : end) - at);
      [rest, at] = [rest.subarray(part.length), at + part.length];
      if (!isBefore) yield part;
    }
  }
  try {
    for (const { start, end } of pieces) yield { size: end - start, chunks: between(start, end) };
  } finally {
    await archive.return(undefined);
  }
}
