import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { type DataDevice, ERASE_SAYS, type TaskState } from '../phone/data-partition.ts';
import { FORMATTERS } from '../phone/fstab.ts';
import { msg, sentences } from '../text/message.ts';
import { notMounted, type OpenData } from './open.ts';
import { beginWipe, readLayout } from './wipe.ts';

/** An erase that nothing speaks against. */
export interface Erasure {
  readonly device: DataDevice;
  readonly takesSystem: boolean;
}

/** Throws unless the phone can be left with a file system and a system. `hasFullImage`: this job installs one. */
export function checkErase(data: OpenData, hasFullImage: boolean, job: JobContext): Promise<Erasure> {
  const { signal } = job;
  return data.inRecovery(async ({ session: { data: partition } }) => {
    const { mounted, detail } = await partition.mount(signal);
    const device = await partition.device(signal);
    if (!device?.canOverwrite)
      throw new SlipwayError(
        'cannot-wipe',
        msg('Recovery cannot reach the data partition as a device, or cannot read it back.'),
      );
    if (!device.canFormat)
      throw new SlipwayError(
        'cannot-wipe',
        msg('Recovery has no program that makes a new {type} file system.', { type: device.type }),
      );
    const takesSystem = mounted && (await readLayout(partition, signal)).hasSystem;
    if (takesSystem && !hasFullImage)
      throw new SlipwayError(
        'cannot-wipe',
        msg('An erase would delete the system, which is stored on the data partition.'),
        {
          remedy: remedyFor('cannot-wipe', 'systemOnData'),
        },
      );
    // A partition that does not mount may hold the system, unless an erase has taken that already.
    if (!mounted && !hasFullImage && !device.blank && !job.known.eraseBegun) throw notMounted(detail, job);
    return { device, takesSystem };
  });
}

/** Overwrites the whole partition with zeros, reads it back, and makes the same file system again. */
export async function erase(
  data: OpenData,
  { device, takesSystem }: Erasure,
  job: JobContext,
): Promise<void> {
  // The phone goes on with an erase whose station has gone, and keeps its result until it restarts.
  const earlier =
    job.known.eraseBegun && (await data.inRecovery(({ session }) => session.data.task(job.signal)));
  await beginWipe(data, 'overwrite', job);
  await job.learn({ type: 'erase-began', takesSystem });
  const ended =
    earlier && isVerified(earlier) ? earlier : await data.run({ type: 'erase', device }, 'either');
  if (!isVerified(ended)) {
    const last = ended.output.split('\n').at(-1)?.slice(0, 300);
    throw new SlipwayError(
      'wipe-failed',
      sentences(
        msg('The data partition was not overwritten and read back to its end.'),
        last ? msg('It says: "{detail}".', { detail: last }) : undefined,
      ),
      { remedy: remedyFor('wipe-failed', 'duringErase') },
    );
  }
  const secureDiscard = ended.output.includes(ERASE_SAYS.discarded);
  job.note({ wipe: { method: 'overwrite', verified: true, ...(secureDiscard && { secureDiscard }) } });
}

function isVerified({ type, status, output }: TaskState): boolean {
  return type === 'erase' && status === 0 && output.includes(ERASE_SAYS.verified);
}

/** For a first install, whose phone may still have Android's encrypted data. One that mounts is left as it is. */
export async function formatIfUnmountable(data: OpenData, job: JobContext): Promise<void> {
  const { signal } = job;
  await data.inRecovery(async ({ session }) => {
    if ((await session.data.mount(signal)).mounted) return;
    const device = await session.data.device(signal);
    if (!device?.canFormat) return;
    await beginWipe(data, 'delete', job);
    for (const formatter of FORMATTERS.get(device.type) ?? [])
      if ((await session.run([...formatter, device.path], signal)).status === 0) return;
  });
}
