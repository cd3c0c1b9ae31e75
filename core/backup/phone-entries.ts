import { placeOf, TAR_BLOCK, tarParser } from '../archive/tar.ts';
import { Tail } from '../async/tail.ts';
import { KiB } from '../limits.ts';
import { nameOf } from './contents.ts';

/** More than the zeros that any tar puts after its last entry. */
const PADDING_BYTES = 16 * KiB;

/**
 * Passes a phone's archive on without its end, so that more entries can follow. `onEntry` is given each name.
 * Returns whether the archive was valid and came to its end.
 */
export async function* entriesOf(
  archive: AsyncIterable<Buffer>,
  onEntry: (name: string) => void,
): AsyncGenerator<Buffer, boolean> {
  const parser = tarParser('latin1');
  const tail = new Tail(PADDING_BYTES);
  let [end, passed, isValid] = [0, 0, true];
  let wake = (): void => {};
  const closed = new Promise<void>((resolve) => parser.on('close', resolve));
  parser.on('drain', () => wake());
  parser.on('error', () => {
    isValid = false;
    wake();
  });
  parser.on('entry', (header, body, next) => {
    onEntry(Buffer.from(nameOf({ header }), 'latin1').toString());
    end = placeOf(header).end;
    body.on('end', next).resume();
  });

  // An archive that is not valid is still read to its end, where the phone says what went wrong.
  for await (const chunk of archive) {
    if (isValid && !parser.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
    for (const part of tail.push(chunk)) {
      passed += part.length;
      yield part;
    }
  }
  parser.end(undefined);
  await closed;
  const { bytes } = tail;
  if (!isValid || end < passed || passed + bytes.length < end + TAR_BLOCK) return false;
  yield bytes.subarray(0, end - passed);
  return true;
}
