import { createReadStream } from 'node:fs';
import { collect } from '../async/collect.ts';
import { causeOf, SlipwayError, systemCode } from '../errors.ts';
import { type Message, msg } from '../text/message.ts';

const REASONS: Record<string, Message> = {
  ENOENT: msg('there is no such file'),
  EISDIR: msg('it is a folder'),
  EACCES: msg('this user may not read it'),
};

/** Reads a file that a person named. Node's own errors do not always say which file they are about. */
export async function readGivenFile(path: string, mostBytes: number): Promise<Buffer> {
  try {
    return await collect(createReadStream(path), mostBytes, path);
  } catch (cause) {
    if (cause instanceof SlipwayError) throw cause;
    const reason = REASONS[systemCode(cause)] ?? causeOf(cause);
    throw new SlipwayError('host-storage', msg('{path} cannot be read: {reason}.', { path, reason }), {
      cause,
    });
  }
}
