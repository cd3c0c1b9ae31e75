import type { Chunks, Codec } from './xz/codec.ts';

export type { Chunks };
export { unpackedSize } from './xz/unpacked-size.ts';

/** Where lzma-native's binary is sound. On arm64 it is for another processor, has no liblzma, or is missing. */
export const NATIVE_HOSTS = ['linux-x64', 'darwin-x64', 'win32-x64'];

let codec: Promise<Codec> | undefined;

export async function* xz(source: Chunks): AsyncGenerator<Buffer> {
  yield* (await (codec ??= loadCodec())).xz(source);
}

export async function* unxz(source: Chunks): AsyncGenerator<Buffer> {
  yield* (await (codec ??= loadCodec())).unxz(source);
}

async function loadCodec(): Promise<Codec> {
  if (NATIVE_HOSTS.includes(`${process.platform}-${process.arch}`)) {
    // It is an optional dependency, so an install may lack it.
    const [native] = await Promise.allSettled([import('./xz/native.ts')]);
    if (native.status === 'fulfilled') return native.value.NATIVE;
  }
  return (await import('./xz/portable.ts')).PORTABLE;
}
