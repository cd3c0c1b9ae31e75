import type { Socket } from 'node:net';
import { sleep, together } from '../../async/wait.ts';
import { hasCode, SlipwayError, toSlipwayError } from '../../errors.ts';
import { MessageError } from '../../errors/message-error.ts';
import { KiB } from '../../limits.ts';
import { msg } from '../../text/message.ts';
import type { Upload } from '../session.ts';
import type { Link } from './link.ts';
import type { Connection } from './request.ts';

const STALL_LOOKS = 3;
const MAX_PACKET = 64 * KiB;
const REGULAR_FILE = 0o100644;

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
        .rawSync(`send ${path}, ${upload.size} bytes`, (sync) => send(sync, path, upload, movement), signal)
        .finally(() => sent.abort()),
    (signal) =>
      watchForStall(link, path, movement, stallMs, AbortSignal.any([signal, sent.signal])).catch(
        (error: unknown) => {
          if (!sent.signal.aborted) throw error;
        },
      ),
  );
}

/** adbkit's own push copies every byte. */
async function send(sync: Connection, path: string, upload: Upload, movement: Movement): Promise<void> {
  // A phone may refuse at any moment, and a broken link shows in the answer too.
  await Promise.all([readAnswer(sync, upload), writeFile(sync.socket, path, upload, movement)]);
}

async function writeFile(socket: Socket, path: string, upload: Upload, movement: Movement): Promise<void> {
  const target = Buffer.from(`${path},${REGULAR_FILE}`);
  await write(socket, [header('SEND', target.length), target]);
  try {
    movement.starved = true;
    for await (const chunk of upload.chunks) {
      movement.starved = false;
      if (!(await write(socket, dataPackets(chunk)))) return;
      movement.bytes += chunk.length;
      upload.onProgress?.(movement.bytes);
      movement.starved = true;
    }
    movement.starved = false;
  } catch (error) {
    // Or the link would be blamed for it.
    throw toSlipwayError(error);
  }
  await write(socket, [header('DONE', Math.floor(Date.now() / 1000))]);
}

function header(id: string, value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeUInt32LE(value, bytes.write(id));
  return bytes;
}

function dataPackets(chunk: Buffer): Buffer[] {
  return Array.from({ length: Math.ceil(chunk.length / MAX_PACKET) }, (_, nth) =>
    chunk.subarray(nth * MAX_PACKET, (nth + 1) * MAX_PACKET),
  ).flatMap((data) => [header('DATA', data.length), data]);
}

/** Resolves once the socket has taken the parts. Gives false where it has broken. */
function write(socket: Socket, parts: readonly Buffer[]): Promise<boolean> {
  return new Promise((resolve) => {
    socket.cork();
    for (const part of parts) socket.write(part);
    socket.write('', (error) => resolve(!error));
    socket.uncork();
  });
}

async function readAnswer({ parser }: Connection, { name }: Upload): Promise<void> {
  const answer = await parser.readBytes(8);
  const id = answer.toString('latin1', 0, 4);
  if (id === 'OKAY') return;
  if (id !== 'FAIL') throw new MessageError(msg('its answer makes no sense'));
  const reason = String(await parser.readBytes(Math.min(answer.readUInt32LE(4), MAX_PACKET)));
  const code = /no space/i.test(reason) ? 'no-space' : 'cache-unusable';
  throw new SlipwayError(code, msg('The phone could not store {name}: {reason}.', { name, reason }));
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
  throw new SlipwayError('disconnected', msg('The push to {serial} stalled.', { serial: link.serial }));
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
