import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Known } from '../ledger/known/known.ts';
import { KiB, MiB } from '../limits.ts';
import type { DataChanges, FlagStates } from '../order/flags.ts';
import { readsUsbProperty } from '../ota/halium.ts';
import { type DataPartition, ROOT_USER } from '../phone/data-partition.ts';
import { msg } from '../text/message.ts';
import { putFile } from './files.ts';
import type { OpenData } from './open.ts';

/** The USB functions that 16.04 turns on as it starts, with commas between them. */
export const USB_CONFIG = 'android-data/property/persist.sys.usb.config';
const FORCING_MARKS = ['.force-adb', '.force-ssh'];
const ADB_KEYS = 'android-data/misc/adb/adb_keys';
/** adbd may not run as root, and the keys are public. */
const KEYS_OWNER = { mode: 0o644, ...ROOT_USER };

/** Writes the flags that are files on /data, and reads each back. `channel` is that of the system which starts next. */
export async function writeFlags(
  data: OpenData,
  { wipe, developerMode, mtp, adbOnlock }: DataChanges,
  channel: string | undefined,
  job: JobContext,
): Promise<void> {
  const { signal } = job;
  const isRead = readsUsbProperty(channel);
  // Recovery's own wipe leaves file transfer on.
  const functions = [...(wipe || mtp ? ['mtp'] : []), ...(developerMode ? ['adb'] : [])];
  await data.use(async (partition) => {
    if (functions.length > 0) await addUsbFunctions(partition, functions, signal);
    if (adbOnlock) await putMark(partition, '.adb_onlock', signal);
  });
  if (developerMode && isRead !== true) {
    await forceAdb(data, 'ordered', job);
    job.report.warn(
      msg(
        'adb now stays on at every start, whatever Settings says. To take it off, wipe the phone, or set it up with forced adb turned off.',
      ),
    );
  }
  noteFlags(job, {
    ...(developerMode && { developer_mode: 'set' }),
    ...(mtp && { mtp: isRead === false ? 'lost' : 'set' }),
    ...(adbOnlock && { adb_onlock: 'set' }),
  });
}

export async function writeFactoryFlag(data: OpenData, job: JobContext): Promise<void> {
  await data.use((partition) => putMark(partition, '.factory_wipe', job.signal));
  noteFlags(job, { factory_wipe: 'set' });
}

/** Makes the system start with adb on, and lets this computer in. */
export async function forceAdb(
  data: OpenData,
  reason: NonNullable<Known['adbForced']>,
  job: JobContext,
): Promise<void> {
  const { signal } = job;
  await job.learn({ type: 'adb-forced', reason });
  await data.use(async (partition, { session }) => {
    await addUsbFunctions(partition, ['adb'], signal);
    await putMark(partition, '.force-adb', signal);
    const key = await session.hostKey();
    if (key === undefined) return;
    const before = (await partition.read(ADB_KEYS, MiB, signal))?.toString().split('\n') ?? [];
    const contents = `${[...new Set([...before, key])].filter(Boolean).join('\n')}\n`;
    await putFile(partition, { path: ADB_KEYS, contents, ...KEYS_OWNER }, signal);
  });
}

/** Takes off what forces adb or the rescue SSH server on, and this computer's key. The owner's other keys stay. */
export async function removeForcedAdb(data: OpenData, job: JobContext): Promise<void> {
  const { signal } = job;
  await data.use(async (partition, { session }) => {
    await partition.remove(FORCING_MARKS, signal);
    const left = (await partition.list('', signal)).find(({ name }) => FORCING_MARKS.includes(name));
    if (left)
      throw new SlipwayError(
        'data-unusable',
        msg('{name} could not be removed from the phone.', { name: left.name }),
      );
    const functions = (await partition.read(USB_CONFIG, KiB, signal))?.toString().trim().split(',') ?? [];
    if (functions.includes('adb'))
      await putFile(partition, { path: USB_CONFIG, contents: 'mtp', mode: 0o600, ...ROOT_USER }, signal);
    const [own] = (await session.hostKey())?.split(' ') ?? [];
    const keys = (await partition.read(ADB_KEYS, MiB, signal))?.toString().split('\n') ?? [];
    const others = keys.filter((line) => line.split(' ')[0] !== own);
    if (others.length < keys.length)
      await putFile(partition, { path: ADB_KEYS, contents: others.join('\n'), ...KEYS_OWNER }, signal);
  });
  await job.learn({ type: 'adb-forced', reason: undefined });
}

export function noteFlags(job: JobContext, flags: FlagStates): void {
  if (Object.keys(flags).length > 0) job.note({ flags: { ...job.record.flags, ...flags } });
}

async function addUsbFunctions(
  partition: DataPartition,
  functions: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  const before = (await partition.read(USB_CONFIG, KiB, signal))?.toString().trim().split(',') ?? [];
  const all = new Set([...before, ...functions].filter((name) => name !== '' && name !== 'none'));
  // Android knows its functions only in this order.
  const contents = [...all].sort((a, b) => Number(a === 'adb') - Number(b === 'adb')).join(',');
  if (contents !== before.join(','))
    await putFile(partition, { path: USB_CONFIG, contents, mode: 0o600, ...ROOT_USER }, signal);
}

function putMark(partition: DataPartition, path: string, signal: AbortSignal): Promise<void> {
  return putFile(partition, { path, contents: '', mode: 0o644, ...ROOT_USER }, signal);
}
