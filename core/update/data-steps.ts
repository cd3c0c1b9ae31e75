import { checkErase, erase, formatIfUnmountable } from '../data/erase.ts';
import { forceAdb, removeForcedAdb, writeFactoryFlag, writeFlags } from '../data/flags.ts';
import type { OpenData } from '../data/open.ts';
import { readLayout, wipeAndReadBack } from '../data/wipe.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { DataChanges } from '../order/flags.ts';
import { wipeSparesSystem } from '../ota/halium.ts';
import type { Reading } from '../phone/phone.ts';
import { writeSetup } from '../provision/write-setup.ts';
import { msg } from '../text/message.ts';

/** What comes after the work on the data. */
export interface Afterwards {
  /** The channel of the system that starts next, where that is known. */
  readonly channel: string | undefined;
  /** A full image is verified and staged, and is installed next. */
  readonly hasFullImage?: boolean;
  /** The phone gets its first Ubuntu Touch, so its data partition may be of no use yet. */
  readonly isFirstInstall?: boolean;
}

/** Whether these changes need a visit to recovery. */
export function changesData({ wipe, developerMode, mtp, setup }: DataChanges): boolean {
  return Boolean(wipe || developerMode || mtp || setup);
}

/**
 * Recovery sets a password only in a run that also wipes. Its own run at start can always mount the system, so it is
 * preferred. But that second wipe would delete what is written here, and the phone would start afterwards.
 */
export function setsPasswordHere(changes: DataChanges): boolean {
  const { password, factoryWipe, powerOff, developerMode, setup, bootTest } = changes;
  return password !== undefined && Boolean(factoryWipe || powerOff || developerMode || setup || bootTest);
}

/** The steps on the data that update, reset, install and the line share, in their order. */
export async function changeData(
  data: OpenData,
  changes: DataChanges,
  afterwards: Afterwards,
  job: JobContext,
): Promise<void> {
  if (changes.wipe) await wipe(data, changes, afterwards, job);
  await writeFlags(data, changes, afterwards.channel, job);
  if (changes.removeForcedAdb) await removeForcedAdb(data, job);
  if (changes.setup) await writeSetup(data, changes.setup, afterwards.channel, job);
  if (changes.factoryWipe) await writeFactoryFlag(data, job);
}

/** Wipes a phone whose new system must answer over adb once, so that `changeData` can finish it afterwards. */
export async function prepareFirstStart(
  data: OpenData,
  changes: DataChanges,
  afterwards: Afterwards,
  job: JobContext,
): Promise<void> {
  await wipe(data, changes, afterwards, job, { withPassword: false });
  await forceAdb(data, 'for-first-start', job);
  // A check may need the network or SSH. The next wipe takes them away again.
  if (changes.bootTest && changes.setup) await writeSetup(data, changes.setup, afterwards.channel, job);
}

async function wipe(
  data: OpenData,
  changes: DataChanges,
  { hasFullImage = false, isFirstInstall }: Afterwards,
  job: JobContext,
  { withPassword } = { withPassword: setsPasswordHere(changes) },
): Promise<void> {
  if (changes.password !== undefined)
    await data.inRecovery((reading) => refuseLosingSystem(reading, 'password', job));
  if (changes.erase) await erase(data, await checkErase(data, hasFullImage, job), job);
  else if (isFirstInstall) await formatIfUnmountable(data, job);
  await wipeAndReadBack(data, job, withPassword ? changes.password : undefined);
}

/** For a wipe that recovery's upgrader must do. From Halium 9 on, that deletes a system which is stored on /data. */
export async function refuseLosingSystem(
  { session, sdk }: Reading,
  why: 'password' | 'unattended',
  { signal }: JobContext,
): Promise<void> {
  if (wipeSparesSystem(sdk) || !(await session.data.mount(signal)).mounted) return;
  if (!(await readLayout(session.data, signal)).hasSystem) return;
  throw new SlipwayError(
    'cannot-wipe',
    msg("Recovery's own wipe would delete the system, which is stored on the data partition."),
    { remedy: remedyFor('cannot-wipe', why) },
  );
}
