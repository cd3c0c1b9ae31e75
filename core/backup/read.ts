import { open, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import { TAR_BLOCK, type TarEntry, tarEntries } from '../archive/tar.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import { parseJson } from '../text/json.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { type BackupDescription, descriptionSchema, FORMAT } from './description.ts';
import { asDamaged, DESCRIPTION_BYTES, DESCRIPTION_ENTRY } from './format.ts';

export interface BackupSource {
  readonly path: string;
  readonly passphrase?: string;
}

const CHUNK_BYTES = 256 * KiB;

/** Goes by a file's first bytes, whatever its name. Undefined for anything that is not a backup. */
export async function kindOfFile(path: string): Promise<'plain' | 'encrypted' | undefined> {
  // Opening a pipe would wait for ever.
  if (!(await stat(path)).isFile()) return undefined;
  await using file = await open(path);
  const { buffer: start } = await file.read(Buffer.alloc(TAR_BLOCK));
  if (start.toString('latin1').startsWith(`${DESCRIPTION_ENTRY}\0`)) return 'plain';
  // The packet that holds a passphrase's salt, in OpenPGP's new and old framing.
  return start[0] === 0xc3 || start[0] === 0x8c ? 'encrypted' : undefined;
}

/** The bytes of the tar archive. Nothing has been checked until they are read to their end. */
export async function* readBackup({ path, passphrase }: BackupSource): AsyncGenerator<Buffer> {
  const kind = await kindOfFile(path);
  if (!kind) throw notABackup(path);
  if (kind === 'encrypted' && !passphrase) {
    const message = msg('{path} is protected by a passphrase.', { path });
    throw new SlipwayError('bad-backup', message, {
      remedy: withTerminalText(
        msg('Enter the passphrase that was chosen for this backup.'),
        'Give the passphrase with --passphrase-file, or run the command in a terminal.',
      ),
    });
  }
  await using file = await open(path);
  const chunks = file.createReadStream({ highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>;
  if (kind === 'plain' || !passphrase) {
    yield* chunks;
    return;
  }
  const { decrypted } = await import('./encryption.ts');
  yield* decrypted(chunks, passphrase, path);
}

/** Reads only the start of a backup. */
export async function readDescription(source: BackupSource): Promise<BackupDescription> {
  try {
    for await (const entry of tarEntries(readBackup(source))) return await descriptionIn(entry, source.path);
  } catch (cause) {
    throw asDamaged(cause, source.path);
  }
  throw notABackup(source.path);
}

export async function descriptionIn({ header, body }: TarEntry, path: string): Promise<BackupDescription> {
  if (header.name !== DESCRIPTION_ENTRY || header.size > DESCRIPTION_BYTES) throw notABackup(path);
  const bytes = await buffer(body);
  const name = msg('The description in {path}', { path });
  if (parseJson(bytes, z.object({ format: z.int() }), name, 'bad-backup').format > FORMAT) {
    throw new SlipwayError('bad-backup', msg('A newer version of Slipway made {path}.', { path }), {
      remedy: remedyFor('bad-backup', 'newerFormat'),
    });
  }
  return parseJson(bytes, descriptionSchema, name, 'bad-backup');
}

function notABackup(path: string): SlipwayError {
  return new SlipwayError('bad-backup', msg('{path} is not a backup that Slipway made.', { path }));
}
