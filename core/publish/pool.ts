import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { remedyFor, SlipwayError } from '../errors.ts';
import { withSignature } from '../repository/channels.ts';
import type { ImageFile } from '../repository/image-index.ts';
import { readRegular } from '../store/regular-file.ts';
import { msg } from '../text/message.ts';
import type { Editor } from './editor.ts';

export type Payload = Omit<ImageFile, 'order'>;

const POOL = '/pool';

export function isPooled(path: string): boolean {
  return path.startsWith(`${POOL}/`);
}

/** A file's name without its hash and ending, in the characters that recovery's command file can hold. */
export function stemOf(path: string): string {
  const stem = basename(path).replace(/(-[0-9a-f]{64})?\.(tar\.[xg]z|t[xg]z)$/, '');
  return (
    stem
      .replace(/^[^A-Za-z0-9]+/, '')
      .replace(/[^\w.+-]+/g, '_')
      .slice(0, 64) || 'image'
  );
}

/** Adds signed contents to the pool, which holds them once whatever they are called, save for paths to `avoid`. */
export async function addToPool(
  { files, signer }: Editor,
  stem: string,
  data: AsyncIterable<Uint8Array>,
  avoid: ReadonlySet<string> = new Set(),
): Promise<Payload> {
  const hash = createHash('sha256');
  let size = 0;
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of data) {
      hash.update(chunk);
      size += chunk.length;
      yield chunk;
    }
  }
  const draft = await files.draft(measured());
  const checksum = hash.digest('hex');
  const ending = `-${checksum}.tar.xz`;
  const pooled = (await files.list(POOL)).find((path) => path.endsWith(ending) && !avoid.has(path));
  let path = pooled ?? `${POOL}/${stem}${ending}`;
  for (let copy = 2; avoid.has(path); copy++) path = `${POOL}/${stem}.${copy}${ending}`;
  // A file that is already there is replaced all the same, which mends a damaged copy.
  files.place(draft, path);
  await signer.sign(path);
  return { ...withSignature(path), checksum, size };
}

export async function checkPayload(file: string, { path, checksum }: Payload): Promise<void> {
  const hash = createHash(checksum.length === 40 ? 'sha1' : 'sha256');
  for await (const chunk of readRegular(file)) hash.update(chunk);
  if (hash.digest('hex') !== checksum) {
    throw new SlipwayError(
      'checksum-mismatch',
      msg('{path} does not match the checksum in its index.', { path }),
      {
        remedy: remedyFor('checksum-mismatch', 'inTree'),
      },
    );
  }
}
