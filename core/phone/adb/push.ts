import { Readable } from 'node:stream';
import { Parser } from '@devicefarmer/adbkit';
import { sleep, together } from '../../async/wait.ts';
import { hasCode, SlipwayError, toSlipwayError } from '../../errors.ts';
import type { Upload } from '../session.ts';
import type { Link, Sync } from './link.ts';

const STALL_LOOKS = 3;

interface Movement {
  bytes: number;
  /** The push is waiting for its source, not for the phone. */
  starved: boolean;
}

/** Streams an upload to `path`, and fails where the phone takes nothing for `stallMs`. */
export async function push(
  link: Link,
  path: string,
  upload: Upload,
  stallMs: number,
  signal: AbortSignal,
): Promise<void> {
  const movement: Movement = { bytes: 0, starved: false };
  const sent = new AbortController();
  await together(
    signal,
    (signal) =>
      link
        .sync(
          `send ${path}, ${upload.size} bytes`,
          (sync) => send(sync, path, upload, movement),
          signal,
          Infinity,
        )
        .finally(() => sent.abort()),
    (signal) =>
      watchForStall(link, path, movement, stallMs, AbortSignal.any([signal, sent.signal])).catch(
        (error: unknown) => {
          if (!sent.signal.aborted) throw error;
        },
      ),
  );
}

function send(sync: Sync, path: string, upload: Upload, movement: Movement): Promise<void> {
  async function* watched(): AsyncGenerator<Buffer> {
    try {
      movement.starved = true;
      for await (const chunk of upload.chunks) {
        movement.starved = false;
        yield chunk;
        movement.starved = true;
      }
      movement.starved = false;
    } catch (error) {
      throw toSlipwayError(error);
    }
  }
  const source = Readable.from(watched(), { objectMode: false });
  // adbkit stops listening once it has failed, and the source may fail after that.
  source.on('error', () => {});
  return new Promise<void>((resolve, reject) => {
    const transfer = sync.pushStream(source, path);
    transfer.on('progress', ({ bytesTransferred }: { bytesTransferred: number }) => {
      movement.bytes = bytesTransferred;
      upload.onProgress?.(bytesTransferred);
    });
    transfer.on('error', (error: Error) =>
      reject(error instanceof Parser.FailError ? refusal(upload, error) : error),
    );
    transfer.on('end', resolve);
  }).finally(() => source.destroy());
}

function refusal({ name }: Upload, cause: Error): SlipwayError {
  const code = /no space/i.test(cause.message) ? 'no-space' : 'cache-unusable';
  return new SlipwayError(code, `The phone could not store ${name}. ${cause.message}.`, { cause });
}

/** Socket buffers hold megabytes, so when nothing leaves the host, the phone is asked whether the file grows. */
async function watchForStall(
  link: Link,
  path: string,
  movement: Movement,
  stallMs: number,
  signal: AbortSignal,
): Promise<void> {
  const interval = stallMs / STALL_LOOKS;
  let [sent, stored, movedAt] = [0, 0, performance.now()];
  while (performance.now() - movedAt < stallMs) {
    await sleep(interval, signal);
    const size =
      movement.starved || movement.bytes > sent ? stored : await sizeOnPhone(link, path, interval, signal);
    if (movement.starved || movement.bytes > sent || (size ?? stored) !== stored) movedAt = performance.now();
    [sent, stored] = [movement.bytes, size ?? stored];
  }
  throw new SlipwayError('disconnected', `The push to ${link.serial} stalled.`);
}

async function sizeOnPhone(
  link: Link,
  path: string,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<number | undefined> {
  try {
    return (await link.sync(`stat ${path}`, (sync) => sync.stat(path), signal, timeoutMs)).size;
  } catch (error) {
    if (hasCode(error, 'disconnected')) return undefined;
    throw error;
  }
}
