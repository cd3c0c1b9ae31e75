export type { Chunks } from './xz/format.ts';
export { xz } from './xz/compress.ts';
export { unxz } from './xz/decompress.ts';
export { unpackedSize } from './xz/unpacked-size.ts';
