import { hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { abortable } from '../../async/wait.ts';
import { sizeOf } from '../../cache/blobs.ts';
import { Digester } from '../../cache/digests.ts';
import { hasCode, SlipwayError, systemCode } from '../../errors.ts';
import { MiB } from '../../limits.ts';
import type { ImageFile } from '../../repository/image-index.ts';
import type { Repository } from '../../repository/repository.ts';
import { msg } from '../../text/message.ts';
import { verifySignature, type ParsedSignature, parseSignature } from '../../trust/signature.ts';
import { fileIn } from '../tree.ts';
import type { Wanted } from './layout.ts';

/** Holds downloads until the commit, and from one run to the next. */
export const PARTIAL = '.partial';

export interface Copy {
  readonly file: ImageFile;
  readonly signature: Buffer;
  /** The verified download. There is none where the mirror's own copy is sound. */
  readonly download?: string;
}

export interface CopyContext {
  readonly repository: Repository;
  readonly folder: string;
  readonly cacheFolder?: string;
  readonly signal: AbortSignal;
  /** How many of the file's bytes the mirror has so far. */
  readonly report: (bytes: number) => void;
}

/** Checks the mirror's copy of a payload, and downloads it out of sight where that is absent or damaged. */
export async function copyPayload({ file, trustedKeys }: Wanted, context: CopyContext): Promise<Copy> {
  const { repository, folder, signal } = context;
  const signature = await abortable(repository.signatureOf(file), signal);
  const signatures = await Promise.all(
    [...trustedKeys].map((by) => parseSignature(signature, by, file.path)),
  );
  const isSound = (path: string): Promise<boolean> => holds(path, file, signatures, signal);
  if (await isSound(fileIn(folder, file.path))) return { file, signature };

  const download = join(folder, PARTIAL, hash('sha256', `${file.path} ${file.checksum}`));
  const cached = context.cacheFolder && join(context.cacheFolder, file.checksum);
  if (cached && sizeOf(cached) === file.size) {
    await fetchRest(file, download, context, (start) =>
      createReadStream(cached, { start, signal, highWaterMark: MiB }),
    );
    if (await isSound(download)) return { file, signature, download };
    await rm(download);
  }
  for (;;) {
    const resumed = await fetchRest(file, download, context, (start) =>
      repository.source.payload(file, start, signal),
    );
    if (await isSound(download)) return { file, signature, download };
    await rm(download);
    // What an earlier run left may be the damaged part.
    if (!resumed)
      throw new SlipwayError(
        'checksum-mismatch',
        msg('{path} does not match its checksum.', { path: file.path }),
      );
  }
}

/** Gives true where an earlier run had made a start. */
async function fetchRest(
  file: ImageFile,
  path: string,
  { report }: CopyContext,
  read: (start: number) => AsyncIterable<Buffer>,
): Promise<boolean> {
  await mkdir(dirname(path), { recursive: true });
  await using part = await open(path, 'a');
  const { size: start } = await part.stat();
  let have = start;
  if (have < file.size) {
    for await (const chunk of read(start)) {
      await part.appendFile(chunk);
      report((have += chunk.length));
    }
  }
  // A stick may be pulled the moment the command ends.
  await part.sync();
  return start > 0;
}

/** False for a file that is absent or damaged. A sound file with a bad signature is the server's fault. */
async function holds(
  path: string,
  file: ImageFile,
  signatures: ParsedSignature[],
  signal: AbortSignal,
): Promise<boolean> {
  async function* checked(): AsyncGenerator<Buffer> {
    const digester = new Digester(file.checksum);
    let size = 0;
    for await (const chunk of createReadStream(path, {
      signal,
      highWaterMark: MiB,
    }) as AsyncIterable<Buffer>) {
      digester.update(chunk);
      size += chunk.length;
      yield chunk;
    }
    if (size !== file.size || digester.finish().checksum !== file.checksum) {
      throw new SlipwayError('checksum-mismatch', msg('{path} is damaged.', { path }));
    }
  }
  try {
    // Tracks that share a file nearly always trust the same key for it, which then needs one reading.
    for (const parsed of new Map(signatures.map((parsed) => [parsed.signer, parsed])).values()) {
      await verifySignature(parsed, checked());
    }
    return true;
  } catch (error) {
    if (hasCode(error, 'checksum-mismatch') || systemCode(error) === 'ENOENT') return false;
    throw error;
  }
}
