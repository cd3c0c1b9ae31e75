// The library has no memory limit: it gives each block the dictionary that the block's header asks for, up to 4 GiB.
// So the container is followed here, and no header reaches the library before it has been checked.
import { MessageError } from '../../errors/message-error.ts';
import { LIMITS } from '../../limits.ts';
import { msg, size } from '../../text/message.ts';
import { type Chunks, dictionarySize, LZMA2_FILTER, paddingAfter, STREAM_MAGIC } from './format.ts';

/** Yields how many bytes it wants next, and is given them. */
type Parser<Result = void> = Generator<number, Result, Buffer>;

export function damaged(cause?: unknown): MessageError {
  return new MessageError(msg('it is damaged or cut short'), { cause });
}

/** Passes an .xz file on unchanged, and throws before the chunk that would need too much memory. */
export async function* checkedLayout(source: Chunks): AsyncGenerator<Uint8Array> {
  const parser = streams();
  let wanted = parser.next().value;
  let rest = Buffer.alloc(0);
  for await (const chunk of source) {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= wanted) {
      const given = rest.subarray(0, wanted);
      rest = rest.subarray(wanted);
      wanted = parser.next(given).value;
    }
    yield chunk;
  }
}

function* streams(): Parser<never> {
  for (;;) {
    const start = yield 4;
    // Zeros may follow a stream.
    if (start.readUInt32LE() === 0) continue;
    const header = Buffer.concat([start, yield 8]);
    if (!header.subarray(0, STREAM_MAGIC.length).equals(STREAM_MAGIC))
      throw new MessageError(msg('it is not an xz file'));
    const checkKind = header.readUInt8(7) & 15;
    const checkBytes = checkKind === 0 ? 0 : 2 * 2 ** Math.ceil(checkKind / 3);
    let blocks = 0;
    // A block begins with its header's length in words, and the index with a zero.
    for (let words = yield* byte(); words > 0; words = yield* byte()) {
      checkDictionary(yield words * 4 + 3);
      yield paddingAfter(yield* lzma2Data()) + checkBytes;
      blocks++;
    }
    yield* indexAndFooter(blocks);
  }
}

/** `header` is a block's header without its first byte. */
function checkDictionary(header: Buffer): void {
  let at = 0;
  const next = (): number => {
    const value = header[at++];
    if (value === undefined) throw damaged();
    return value;
  };
  const flags = next();
  // Each of the two top bits announces a size, whose last byte is below 128.
  for (const bit of [0x40, 0x80]) if (flags & bit) while (next() >= 128);
  for (let filters = (flags & 3) + 1; filters > 0; filters--) {
    const [filter, settingsLength] = [next(), next()];
    // No known filter needs a second byte for either, and the library might read one differently.
    if (filter >= 128 || settingsLength >= 128) throw damaged();
    const [code = 0] = Array.from({ length: settingsLength }, next);
    if (filter === LZMA2_FILTER && dictionarySize(code) > LIMITS.xzDictionaryBytes) {
      const limit = size(LIMITS.xzDictionaryBytes);
      throw new MessageError(msg('unpacking it needs more than {limit} of memory', { limit }));
    }
  }
}

/** Skips a block's LZMA2 chunks by their lengths, and gives how many bytes they took. */
function* lzma2Data(): Parser<number> {
  let length = 1;
  for (let control = yield* byte(); control > 0; control = yield* byte()) {
    const isStored = control <= 2;
    if (!isStored && control < 0x80) throw damaged();
    // A compressed chunk gives its unpacked size first, and from 0xc0 on a byte of settings last.
    const header = yield isStored ? 2 : control < 0xc0 ? 4 : 5;
    const data = yield header.readUInt16BE(isStored ? 0 : 2) + 1;
    length += 1 + header.length + data.length;
  }
  return length;
}

function* indexAndFooter(blocks: number): Parser {
  const count = yield* varint();
  // The library reserves memory by this count.
  if (count.value !== blocks) throw damaged();
  let length = 1 + count.length;
  for (let sizes = 2 * blocks; sizes > 0; sizes--) length += (yield* varint()).length;
  const [crcBytes, footerBytes] = [4, 12];
  yield paddingAfter(length) + crcBytes + footerBytes;
}

function* byte(): Parser<number> {
  return (yield 1).readUInt8();
}

function* varint(): Parser<{ value: number; length: number }> {
  for (let value = 0, length = 0; ; length++) {
    const next = yield* byte();
    value += (next & 127) * 128 ** length;
    if (next < 128) return { value, length: length + 1 };
  }
}
