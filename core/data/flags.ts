import type { JobContext } from '../job/context.ts';
import { KiB, MiB } from '../limits.ts';
import type { DataChanges, FlagStates } from '../order/flags.ts';
import { readsUsbProperty } from '../ota/halium.ts';
import { type DataPartition, ROOT_USER } from '../phone/data-partition.ts';
import { msg } from '../text/message.ts';
import { putFile } from './files.ts';
import type { OpenData } from './open.ts';

/** The USB functions that 16.04 turns on as it starts, with commas between them. */
export const USB_CONFIG = 'android-data/property/persist.sys.usb.config';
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
    await forceAdb(data, job);
    job.report.warn(
      msg('adb now stays on at every start, whatever Settings says. A wipe turns it off again.'),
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

/** Makes the system start with adb on, and lets this computer in. Only a wipe takes both away again. */
export function forceAdb(data: OpenData, { signal }: JobContext): Promise<void> {
  return data.use(async (partition, { session }) => {
    await addUsbFunctions(partition, ['adb'], signal);
    await putMark(partition, '.force-adb', signal);
    const key = await session.hostKey();
    if (key === undefined) return;
    const before = (await partition.read(ADB_KEYS, MiB, signal))?.toString().split('\n') ?? [];
    const contents = `${[...new Set([...before, key])].filter(Boolean).join('\n')}\n`;
    await putFile(partition, { path: ADB_KEYS, contents, ...KEYS_OWNER }, signal);
  });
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
