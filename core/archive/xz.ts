import { open } from 'node:fs/promises';
import type { Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import lzma from 'lzma-native';
import { messageOf } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The package's types misspell `cleanup`. */
type Coder = Transform & { cleanup(): void };

/** lzma-native holds back no output within a chunk, and xz expands up to 7,000 times. */
const INPUT_SLICE = 4 * KiB;

export function unxz(source: Chunks): AsyncGenerator<Buffer> {
  return pump(() => lzma.createDecompressor({ memlimit: 128 * MiB }), source, INPUT_SLICE);
}

/** CRC32, because the decoder in old recoveries' BusyBox checks nothing else. */
export function xz(source: Chunks): AsyncGenerator<Buffer> {
  return pump(() => lzma.createCompressor({ preset: 3, check: 'CHECK_CRC32' }), source, MiB);
}

/** The size that an .xz file unpacks to, read from its index. */
export async function unpackedSize(path: string): Promise<number> {
  await using file = await open(path);
  const index = await new Promise<{ uncompressedSize: number } | undefined>((resolve, reject) => {
    lzma.parseFileIndexFD(file.fd, (error, info) =>
      error ? reject(new Error(messageOf(error))) : resolve(info),
    );
  });
  if (!index) throw new Error(`${path} has no xz index`);
  return index.uncompressedSize;
}

async function* pump(create: () => Transform, source: Chunks, slice: number): AsyncGenerator<Buffer> {
  const coder = create() as Coder;
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let wake = (): void => {};
  coder.on('data', (chunk: Buffer) => output.push(chunk));
  coder.on('error', (error) => {
    failure = error;
    wake();
  });
  try {
    for await (const chunk of source) {
      for (let at = 0; at < chunk.length; at += slice) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          coder.write(chunk.subarray(at, at + slice), () => resolve());
        });
        if (failure) throw failure;
        yield* output.splice(0);
      }
    }
    await finished(coder.end());
    yield* output;
  } finally {
    coder.destroy();
    // Else its dictionary, 64 MiB after `xz -9`, stays until the garbage collector comes by.
    coder.cleanup();
  }
}
