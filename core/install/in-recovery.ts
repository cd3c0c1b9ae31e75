import { SlipwayError } from '../errors.ts';
import type { Session } from '../phone/session.ts';

const FSTABS = ['/etc/recovery.fstab', '/system/etc/recovery.fstab'];
/** Each recovery has only some of these. */
const MAKERS = new Map([
  ['ext4', [['make_ext4fs'], ['mke2fs', '-F', '-t', 'ext4'], ['mkfs.ext4', '-F']]],
  [
    'f2fs',
    [
      ['make_f2fs', '-f'],
      ['mkfs.f2fs', '-f'],
    ],
  ],
]);
const NO_SUCH_PROGRAM = 127;

export async function runInRecovery(
  session: Session,
  words: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  const { status, output } = await session.run(words, signal);
  if (status !== 0)
    throw new SlipwayError(
      'flash-failed',
      `In recovery, ${words.join(' ')} failed: ${lastLine(output) || status}.`,
    );
}

/** Makes a partition's file system anew, and mounts it. */
export async function formatInRecovery(
  session: Session,
  partition: string,
  signal: AbortSignal,
): Promise<void> {
  const point = `/${partition}`;
  const fail = (why: string): SlipwayError =>
    new SlipwayError('flash-failed', `Recovery could not format ${partition}: ${why}.`);
  const entry = entryFor(point, (await session.run(['cat', ...FSTABS], signal)).output);
  const makers = entry && MAKERS.get(entry.type);
  if (!entry || !makers) throw fail('its recovery.fstab names no such ext4 or f2fs partition');
  await session.run(['umount', point], signal);
  if (entryFor(point, (await session.run(['cat', '/proc/mounts'], signal)).output))
    throw fail('it is in use');
  for (const maker of makers) {
    const { status, output } = await session.run([...maker, entry.device], signal);
    if (status === NO_SUCH_PROGRAM) continue;
    if (status !== 0) throw fail(lastLine(output));
    return runInRecovery(session, ['mount', '-t', entry.type, entry.device, point], signal);
  }
  throw fail(`it has no program that makes ${entry.type}`);
}

/** A line is `DEVICE POINT TYPE` or, in older recoveries, `POINT TYPE DEVICE`. */
function entryFor(point: string, table: string): { device: string; type: string } | undefined {
  for (const line of table.split('\n')) {
    const [first = '', second = '', third = ''] = line.trim().split(/\s+/);
    if (second === point && !first.startsWith('#')) return { device: first, type: third };
    if (first === point) return { device: third, type: second };
  }
  return undefined;
}

function lastLine(output: string): string {
  return output.trim().split('\n').at(-1)?.slice(0, 300) ?? '';
}
