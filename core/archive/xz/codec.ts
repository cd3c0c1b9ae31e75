export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Neither way holds much more than a dictionary in memory, and each works only as fast as it is read. */
export interface Codec {
  /** With CRC32, because the decoder in old recoveries' BusyBox checks nothing else. */
  xz(source: Chunks): AsyncGenerator<Buffer>;
  unxz(source: Chunks): AsyncGenerator<Buffer>;
}

export const STREAM_MAGIC = Buffer.from('\xfd7zXZ\0', 'latin1');
export const FOOTER_MAGIC = Buffer.from('YZ');
