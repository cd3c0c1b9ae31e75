import { join } from 'node:path';
import { sizeOf } from '../cache/blobs.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import { LIMITS } from '../limits.ts';
import type { Payload } from '../plan/payload.ts';
import { MissingFile, type Source } from '../repository/source.ts';
import { msg, size } from '../text/message.ts';
import { baseName } from './paths.ts';
import type { CheckedDownload } from './firmware-list.ts';

/** No recipe gives a size. Jobs share one download, and so they share what its server announced. */
const announced = new Map<string, number>();

/** Where a mirror keeps a file, below its recipes. */
export function mirroredPath(checksum: string): string {
  return `firmware/${checksum}`;
}

/** One file of firmware as the cache downloads it. It has no signature: the recipe's checksum alone vouches for it. */
export function firmwarePayload(
  { cache, recipes }: Pick<Services, 'cache' | 'recipes'>,
  { path, url, checksum, byHand }: CheckedDownload,
  mirrored: boolean,
): Payload {
  const limit = LIMITS.firmwareBytes;
  const onSize = (size: number): void => {
    announced.set(checksum, size);
    cache.checkDisk([{ checksum, size }]);
  };
  const from = (source: Source, path: string, offset: number, signal: AbortSignal): AsyncIterable<Buffer> =>
    source.payload({ path, size: limit, onSize }, offset, signal);
  return {
    name: baseName(path),
    checksum,
    limit,
    signature: Buffer.alloc(0),
    get size() {
      return sizeOf(join(cache.folder, checksum)) ?? announced.get(checksum) ?? 0;
    },
    async *open(offset, signal) {
      try {
        if (mirrored) {
          yield* from(await recipes.source(), mirroredPath(checksum), offset, signal);
          return;
        }
      } catch (error) {
        if (byHand || !(error instanceof MissingFile)) throw error;
      }
      const source = await recipes.source(new URL(url).origin);
      try {
        yield* from(source, url, offset, signal);
      } catch (cause) {
        throw source.isOffline ? cause : asFirmwareFailure(cause, url);
      }
    },
  };
}

export function wrongChecksum({ path, url, checksum }: CheckedDownload, cause?: unknown): SlipwayError {
  const values = { name: baseName(path), url, checksum };
  return new SlipwayError(
    'checksum-mismatch',
    msg('{name} from {url} does not have the checksum that the recipe gives, {checksum}.', values),
    { cause, remedy: remedyFor('checksum-mismatch', 'firmware') },
  );
}

function asFirmwareFailure(cause: unknown, url: string): unknown {
  const options = { cause, remedy: remedyFor('network', 'firmware') };
  if (cause instanceof MissingFile)
    return new SlipwayError('network', msg('{url} is not on its server.', { url }), options);
  if (hasCode(cause, 'too-large'))
    return new SlipwayError(
      'too-large',
      msg('{url} is larger than {firmwareBytes}.', { url, firmwareBytes: size(LIMITS.firmwareBytes) }),
      options,
    );
  if (hasCode(cause, 'tls'))
    return new SlipwayError('network', cause.messageMsg, { cause, remedy: cause.remedyMsg });
  return hasCode(cause, 'network', 'bad-index')
    ? new SlipwayError('network', cause.messageMsg, options)
    : cause;
}
