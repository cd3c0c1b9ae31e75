// Windows does not let a file be replaced while a program has it open. It may be moved away, if that program
// allows it: Node and most web servers do, while editors and virus scanners may not.
import { randomUUID } from 'node:crypto';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { remedyFor, SlipwayError, systemCode } from '../errors.ts';
import { msg } from '../text/message.ts';

const PATIENCE_MS = 5000;
const RETRY_MS = 50;

/** Renames a file, also over one that is being read. It waits only where it must, so a series has no pauses. */
export function replaceFile(from: string, to: string): Promise<void> | undefined {
  return whenFree(to, () => {
    try {
      renameSync(from, to);
    } catch (error) {
      if (!isHeld(error) || !existsSync(to)) throw error;
      replaceOpenFile(from, to);
    }
  });
}

/** Waits until none of these files is held, so that a change of several need not stop half-way. */
export async function awaitReplaceable(paths: readonly string[]): Promise<void> {
  if (process.platform !== 'win32') return;
  // A rename to the same name changes nothing, but needs the same right.
  for (const path of paths) await whenFree(path, () => existsSync(path) && renameSync(path, path));
}

/** Leaves what a reader still has open. */
export function removeUnlessHeld(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch (error) {
    if (!isHeld(error)) throw error;
  }
}

function replaceOpenFile(from: string, to: string): void {
  const aside = `${from}.${randomUUID().slice(0, 8)}.old`;
  renameSync(to, aside);
  try {
    renameSync(from, to);
  } catch (error) {
    renameSync(aside, to);
    throw error;
  }
  removeUnlessHeld(aside);
}

function whenFree(
  path: string,
  work: () => unknown,
  until = performance.now() + PATIENCE_MS,
): Promise<void> | undefined {
  try {
    return void work();
  } catch (cause) {
    if (!isHeld(cause)) throw cause;
    if (performance.now() < until) return setTimeout(RETRY_MS).then(() => whenFree(path, work, until));
    const remedy = remedyFor('busy', 'openFile');
    throw new SlipwayError('busy', msg('Windows does not let {path} be replaced.', { path }), {
      cause,
      remedy,
    });
  }
}

function isHeld(error: unknown): boolean {
  return (
    process.platform === 'win32' && ['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY'].includes(systemCode(error))
  );
}
