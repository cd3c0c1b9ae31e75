import type { Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import lzma from 'lzma-native';
import { KiB, MiB } from '../../limits.ts';
import type { Chunks, Codec } from './codec.ts';

/** The package's types misspell `cleanup`. */
type Coder = Transform & { cleanup(): void };

/** lzma-native holds back no output within a chunk, and xz expands up to 7,000 times. */
const INPUT_SLICE = 4 * KiB;

/** The package's types ask for the name, which it then takes for no check at all. */
const CRC32 = 1 as unknown as lzma.Check;

export const NATIVE: Codec = {
  xz: (source) => pump(() => lzma.createCompressor({ preset: 3, check: CRC32 }), source, MiB),
  unxz: (source) => pump(() => lzma.createDecompressor({ memlimit: 128 * MiB }), source, INPUT_SLICE),
};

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
