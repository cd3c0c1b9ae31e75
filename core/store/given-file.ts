import { createReadStream } from 'node:fs';
import { collect } from '../async/collect.ts';
import { messageOf, SlipwayError, systemCode } from '../errors.ts';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

/** Reads a file that a person named. Node's own errors do not always say which file they are about. */
export async function readGivenFile(path: string, mostBytes: number): Promise<Buffer> {
  try {
    return await collect(createReadStream(path), mostBytes, path);
  } catch (cause) {
    if (cause instanceof SlipwayError) throw cause;
    const reason = REASONS[systemCode(cause)] ?? messageOf(cause);
    throw new SlipwayError('host-storage', `${path} cannot be read: ${reason}.`, { cause });
  }
}
