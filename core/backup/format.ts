// A backup is one tar archive: its description, the phone's own entries byte for byte, and a checksum of both.
// docs/backups.md has the format, which is released data.
import { createHash } from 'node:crypto';
import { END_OF_TAR, packEntries } from '../archive/pack.ts';
import { Tail } from '../async/tail.ts';
import { SlipwayError, systemCode } from '../errors.ts';
import { KiB } from '../limits.ts';
import { msg } from '../text/message.ts';
import type { BackupDescription } from './description.ts';

export const DESCRIPTION_ENTRY = 'slipway-backup.json';
export const DESCRIPTION_BYTES = 256 * KiB;
const CHECKSUM_ENTRY = 'slipway-backup.sha256';
/** The checksum's entry, and the end of the archive. */
const TRAILER_BYTES = 2048;

async function trailerOf(sha256: string): Promise<Buffer> {
  return Buffer.concat([await packEntries({ [CHECKSUM_ENTRY]: `${sha256}\n` }), END_OF_TAR]);
}

/** A whole backup. `entries` are tar entries with no end of archive after them. */
export async function* backupOf(
  description: BackupDescription,
  entries: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  const head = await packEntries({ [DESCRIPTION_ENTRY]: `${JSON.stringify(description, null, 2)}\n` });
  const hash = createHash('sha256').update(head);
  yield head;
  for await (const chunk of entries) {
    hash.update(chunk);
    yield chunk;
  }
  yield await trailerOf(hash.digest('hex'));
}

/** The bytes before the checksum. It throws at their end where any byte of the backup has changed. */
export async function* withoutChecksum(backup: AsyncIterable<Buffer>, path: string): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  const tail = new Tail(TRAILER_BYTES);
  for await (const chunk of backup) {
    for (const part of tail.push(chunk)) {
      hash.update(part);
      yield part;
    }
  }
  if (!tail.bytes.equals(await trailerOf(hash.digest('hex')))) throw damaged(path);
}

export function damaged(path: string, cause?: unknown): SlipwayError {
  return new SlipwayError(
    'bad-backup',
    msg('{path} is damaged or incomplete. It has changed since it was made.', { path }),
    { cause },
  );
}

/** What a parser throws says that the file is damaged. What Node throws, such as at a disk error, says it better itself. */
export function asDamaged(cause: unknown, path: string): unknown {
  return cause instanceof SlipwayError || systemCode(cause) ? cause : damaged(path, cause);
}
