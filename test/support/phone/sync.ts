import {
  closeSync,
  createReadStream,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { Stream } from './adbd.ts';
import type { Phone } from './phone.ts';

const DATA_BYTES = 65_536;
const REASONS = { ENOENT: 'No such file or directory', EISDIR: 'Is a directory', ENOTDIR: 'Not a directory' };

function message(id: string, numbers: number[], data: string | Buffer = '') {
  return Buffer.concat([Buffer.from(id), Buffer.from(Uint32Array.from(numbers).buffer), Buffer.from(data)]);
}

async function readHeader(stream: Stream): Promise<[id: string, length: number]> {
  const header = await stream.read(8);
  return [header.toString('latin1', 0, 4), header.readUInt32LE(4)];
}

/** What `look` gives, or `otherwise` where the file is not there or not the phone's. */
function attempt<T>(look: () => T, otherwise: T) {
  try {
    return look();
  } catch {
    return otherwise;
  }
}

function describe(path: string) {
  const { mode, size, mtimeMs } = lstatSync(path);
  return [mode, size, mtimeMs / 1000];
}

/** adbd's file service, in its first version, which every phone has. */
export async function serveSync(phone: Phone, stream: Stream) {
  const { disk } = phone;
  for (;;) {
    const [id, length] = await readHeader(stream);
    const path = String(await stream.read(length));
    try {
      if (id === 'STAT')
        await stream.write(
          message(
            id,
            attempt(() => describe(disk.locate(path)), [0, 0, 0]),
          ),
        );
      else if (id === 'LIST')
        await stream.write(
          Buffer.concat([...attempt(() => list(disk.locate(path)), []), message('DONE', [0, 0, 0, 0])]),
        );
      else if (id === 'RECV') await pull(disk.locate(path), stream);
      else if (id === 'SEND') await push(phone, path.slice(0, path.lastIndexOf(',')), stream);
      else return;
    } catch (error) {
      stream.signal.throwIfAborted();
      const reason = REASONS[error.code] ?? error.message;
      await stream.write(message('FAIL', [Buffer.byteLength(reason)], reason));
      // Newer adbd reads a failed push to its end, so that the host gets to see the reason.
      while (id === 'SEND' && !phone.traits.old && (await readData(stream)));
      return;
    }
  }
}

function list(folder: string) {
  return ['.', ...readdirSync(folder)].flatMap((name) =>
    attempt(() => [message('DENT', [...describe(join(folder, name)), Buffer.byteLength(name)], name)], []),
  );
}

async function pull(file: string, stream: Stream) {
  for await (const chunk of createReadStream(file, { highWaterMark: DATA_BYTES })) {
    await stream.write(message('DATA', [chunk.length], chunk));
  }
  await stream.write(message('DONE', [0]));
}

async function readData(stream: Stream) {
  const [id, length] = await readHeader(stream);
  if (id === 'DATA' && length > DATA_BYTES) throw new Error('oversize data message');
  return id === 'DATA' ? stream.read(length) : undefined;
}

async function push(phone: Phone, path: string, stream: Stream) {
  const file = phone.disk.locate(path, 'write');
  mkdirSync(dirname(file), { recursive: true });
  rmSync(file, { force: true });
  const room = phone.disk.roomAt(file);
  const descriptor = openSync(file, 'w');
  const record = { path, bytes: 0, complete: false };
  phone.pushes.push(record);
  try {
    for (let chunk = await readData(stream); chunk; chunk = await readData(stream)) {
      const offset = record.bytes;
      const altered = phone.onPush && (await stream.during(phone.onPush({ path, chunk, offset })));
      if (Buffer.isBuffer(altered)) chunk = altered;
      if (offset + chunk.length > room) throw new Error('write failed: No space left on device');
      record.bytes += writeSync(descriptor, chunk);
    }
    record.complete = true;
  } finally {
    closeSync(descriptor);
    if (!record.complete) rmSync(file, { force: true });
  }
  await stream.write(message('OKAY', [0]));
}
