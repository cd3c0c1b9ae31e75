import { readFile } from 'node:fs/promises';
import { END_OF_TAR, packEntries } from '../../archive/pack.ts';
import { xz } from '../../archive/xz.ts';
import { causeOf } from '../../errors.ts';
import { MiB } from '../../limits.ts';
import { readRegular } from '../../store/regular-file.ts';
import { msg } from '../../text/message.ts';
import { stemOf } from '../pool.ts';
import { type BuiltFile, decompress, wrongKind } from './file.ts';
import { moveUnderSystem } from './under-system.ts';

/** Whether recovery takes the file as it is. Only then does a signature beside it still count. */
export function isPayload(file: BuiltFile): boolean {
  return file.form === 'update' && file.compression === 'xz';
}

export function stemFor(file: BuiltFile): string {
  return file.form === 'update' || file.form === 'other' ? stemOf(file.path) : file.form;
}

/** The file as an update tarball. The same file always gives the same bytes. */
export function asPayload(file: BuiltFile, signal: AbortSignal): AsyncIterable<Buffer> {
  return isPayload(file) ? readRegular(file.path, { highWaterMark: MiB, signal }) : xz(asTar(file, signal));
}

export async function* asTar(file: BuiltFile, signal: AbortSignal): AsyncGenerator<Buffer> {
  if (!('compression' in file)) {
    const image = await readFile(file.path, { signal });
    return yield* [await packEntries({ [`partitions/${file.form}`]: image }), END_OF_TAR];
  }
  try {
    const tar = decompress(file, signal);
    yield* file.form === 'rootfs' ? moveUnderSystem(tar) : tar;
  } catch (error) {
    signal.throwIfAborted();
    throw wrongKind(
      file.path,
      msg('a tarball that is damaged or cut short ({cause})', { cause: causeOf(error) }),
    );
  }
}
