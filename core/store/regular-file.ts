import { createReadStream, type Stats, statSync } from 'node:fs';
import { SlipwayError } from '../errors.ts';
import { type Message, msg } from '../text/message.ts';

/** What a path is, where it is neither a file nor a folder. */
export function specialKindOf(stats: Stats): Message | undefined {
  if (stats.isFile() || stats.isDirectory()) return undefined;
  return stats.isFIFO() ? msg('a pipe') : stats.isSocket() ? msg('a socket') : msg('a device');
}

/** Opening a pipe waits for a writer, and no signal ends that. A device may never end. */
export function readRegular(
  path: string,
  options?: { start?: number; end?: number; highWaterMark?: number; signal?: AbortSignal },
): AsyncIterable<Buffer> {
  const kind = specialKindOf(statSync(path));
  if (kind) throw new SlipwayError('host-storage', msg('{path} is {kind}, not a file.', { path, kind }));
  return createReadStream(path, options);
}
