import { randomBytes, randomUUID } from 'node:crypto';
import { mkdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, hasCode, SlipwayError, toSlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import { msg } from '../text/message.ts';

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

export function isDiskFull(error: unknown): boolean {
  return hasCode(toSlipwayError(error), 'host-disk-full');
}

/** Writes a file and removes it. The count of free bytes shows no quota, no read-only disk and no missing right. */
export function whyNotWritable(folder: string): SlipwayError | undefined {
  const probe = join(folder, `${randomUUID()}.tmp`);
  try {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(probe, randomBytes(64 * KiB), { flush: true });
    } finally {
      rmSync(probe, { force: true });
    }
    return undefined;
  } catch (cause) {
    return isDiskFull(cause)
      ? new SlipwayError('host-disk-full', msg('The disk of {folder} has no space left.', { folder }), {
          cause,
        })
      : new SlipwayError(
          'host-storage',
          msg('{folder} cannot be written: {cause}.', { folder, cause: causeOf(cause) }),
          { cause },
        );
  }
}
