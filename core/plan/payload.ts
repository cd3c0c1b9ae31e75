import type { Wanted } from '../cache/download.ts';
import { SlipwayError } from '../errors.ts';
import { COMMAND_FILE } from '../phone/session.ts';
import type { ImageFile } from '../repository/image-index.ts';
import type { Repository } from '../repository/repository.ts';
import { isUrl, parseHttpUrl } from '../repository/source.ts';
import { msg } from '../text/message.ts';
import { type Chain, keysForImages } from '../trust/chain.ts';
import { type ParsedSignature, parseSignature } from '../trust/signature.ts';

/** One tarball on its way to a phone, under the name that it will have there. */
export interface Payload extends Wanted {
  readonly signature: Buffer;
  /** Absent for a local tarball that the chain did not sign. */
  readonly parsed?: ParsedSignature;
}

const RESERVED = /^(image-master|image-signing|device-signing|archive-master|blacklist)\.tar\.xz$|\.asc$/;
/** Room is left for `.asc` and a draft's suffix within a file system's 255 bytes. */
const SAFE = /^[A-Za-z0-9_+][A-Za-z0-9._+-]{0,229}$/;

/** Recovery's shell splits the command file unquoted, so only plain names can stand in it. */
export function nameOnPhone({ path }: Pick<ImageFile, 'path'>): string {
  const name = (isUrl(path) ? parseHttpUrl(path).pathname : path).split('/').at(-1) ?? '';
  if (SAFE.test(name) && !RESERVED.test(name) && !name.startsWith(COMMAND_FILE)) return name;
  throw new SlipwayError(
    'bad-index',
    msg('The index names a file that recovery cannot take safely: {path}.', { path }),
  );
}

/** Fetches the file's signature and checks who made it. The file itself is checked as it arrives. */
export async function payloadOf(file: ImageFile, repository: Repository, chain: Chain): Promise<Payload> {
  const name = nameOnPhone(file);
  const signature = await repository.signatureOf(file);
  return {
    name,
    checksum: file.checksum,
    size: file.size,
    open: (offset, signal) => repository.source.payload(file, offset, signal),
    signature,
    parsed: await parseSignature(signature, keysForImages(chain), name),
  };
}

/** Recovery deletes each file once it is applied, so a name that comes twice would be skipped. */
export function withDistinctNames(payloads: readonly Payload[]): Payload[] {
  const taken = new Set<string>();
  return payloads.map((payload) => {
    let { name } = payload;
    for (let copy = 2; taken.has(name); copy++) name = payload.name.replace(/(\.tar\.xz)?$/, `+${copy}$1`);
    taken.add(name);
    return { ...payload, name };
  });
}
