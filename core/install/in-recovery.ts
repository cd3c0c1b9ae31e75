import { SlipwayError } from '../errors.ts';
import { entriesFor, FORMATTERS, FSTABS } from '../phone/fstab.ts';
import type { Session } from '../phone/session.ts';
import { msg, type Value } from '../text/message.ts';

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
      msg('In recovery, {words} failed: {output}.', {
        words: words.join(' '),
        output: lastLine(output) || String(status),
      }),
    );
}

/** Makes a partition's file system anew, and mounts it. */
export async function formatInRecovery(
  session: Session,
  partition: string,
  signal: AbortSignal,
): Promise<void> {
  const point = `/${partition}`;
  const fail = (why: Value): SlipwayError =>
    new SlipwayError(
      'flash-failed',
      msg('Recovery could not format {partition}: {why}.', { partition, why }),
    );
  const isMounted = async (): Promise<boolean> =>
    entriesFor(point, (await session.run(['cat', '/proc/mounts'], signal)).output).length > 0;
  const entries = entriesFor(point, (await session.run(['cat', ...FSTABS], signal)).output);
  const entry = entries.find(({ type }) => FORMATTERS.has(type));
  const makers = entry && FORMATTERS.get(entry.type);
  if (!entry || !makers) throw fail(msg('its recovery.fstab names no such ext4 or f2fs partition'));
  await session.run(['umount', point], signal);
  if (await isMounted()) throw fail(msg('it is in use'));
  for (const maker of makers) {
    const { status, output } = await session.run([...maker, entry.device], signal);
    if (status === NO_SUCH_PROGRAM) continue;
    if (status !== 0) throw fail(lastLine(output));
    return runInRecovery(session, ['mount', '-t', entry.type, entry.device, point], signal).catch(
      async (error: unknown) => {
        // Some recoveries mount a new file system by themselves, and the device is then busy.
        if (!(await isMounted())) throw error;
      },
    );
  }
  throw fail(msg('it has no program that makes {type}', { type: entry.type }));
}

function lastLine(output: string): string {
  return output.trim().split('\n').at(-1)?.slice(0, 300) ?? '';
}
