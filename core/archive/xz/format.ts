// The parts of the .xz container that reading and writing share: https://tukaani.org/xz/xz-file-format.txt

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const STREAM_MAGIC = Buffer.from('\xfd7zXZ\0', 'latin1');
export const FOOTER_MAGIC = Buffer.from('YZ');
export const LZMA2_FILTER = 0x21;

/** The size of a dictionary, from the byte that stands for it in a block's header. */
export function dictionarySize(code: number): number {
  return (2 + (code % 2)) * 2 ** (Math.floor(code / 2) + 11);
}

/** Each part of the container fills whole words of four bytes. */
export function paddingAfter(length: number): number {
  return (4 - (length % 4)) % 4;
}
