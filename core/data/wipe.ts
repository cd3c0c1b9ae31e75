import { posix } from 'node:path';
import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { commandFile } from '../ota/command-file.ts';
import { SWAP_FILE, wipesUnmounted } from '../ota/halium.ts';
import type { DataEntry, DataPartition } from '../phone/data-partition.ts';
import { CACHE_ID_FILE } from '../phone/session.ts';
import { msgn } from '../text/message.ts';
import { noteFlags, USB_CONFIG } from './flags.ts';
import type { OpenData } from './open.ts';
import { SYSTEM_IMAGES } from './spared.ts';

/** By name, what may stay in a folder: the whole entry, or only a folder with these parts. */
interface Spared {
  readonly [name: string]: Spared | 'whole' | undefined;
}

/** What the phone itself keeps on /data. */
export interface Layout {
  readonly hasSystem: boolean;
  /** The cache is `android-data/cache`. */
  readonly hasContainerCache: boolean;
}

export async function readLayout(partition: DataPartition, signal: AbortSignal): Promise<Layout> {
  const top = await partition.list('', signal);
  const hasContainer = top.some(({ name, kind }) => name === 'android-data' && kind === 'folder');
  const inCache = hasContainer ? await partition.list('android-data/cache', signal).catch(unlessRefused) : [];
  return {
    hasSystem: top.some(({ name }) => SYSTEM_IMAGES.includes(name)),
    hasContainerCache: inCache.some(({ name }) => name === 'recovery' || name === CACHE_ID_FILE),
  };
}

/** Where adb may not look, no job has staged a file. */
function unlessRefused(error: unknown): DataEntry[] {
  if (error instanceof SlipwayError && error.code === 'data-unusable') return [];
  throw error;
}

/** Deletes the owner's data, and passes only where a mounted /data is then seen to hold none of it. */
export async function wipeAndReadBack(data: OpenData, job: JobContext, password?: string): Promise<void> {
  const { report, signal } = job;
  const layout = await data.use((partition) => readLayout(partition, signal));
  // An erase has just been read back, and deleting from the new file system does not undo that.
  const wipe = job.record.wipe?.verified ? job.record.wipe : ({ method: 'delete', verified: true } as const);
  await beginWipe(data, wipe.method, job);

  const ranOwnWipe = await runRecoverysWipe(data, layout, password, job);
  if (password !== undefined) noteFlags(job, { default_password: ranOwnWipe ? 'set' : 'lost' });
  const spared = sparedOn(layout);
  const left = await data.use(async (partition) => {
    report.enter('wiping');
    await deleteAllBut(spared, partition, '', signal);
    return countAllBut(spared, partition, '', signal);
  });
  if (left > 0)
    throw new SlipwayError(
      'wipe-failed',
      msgn(
        left,
        '{count} file or folder could not be deleted.',
        '{count} files or folders could not be deleted.',
      ),
    );
  job.note({ wipe });
  await job.learn({ type: 'wiped' });
}

/** From here on the data is neither kept nor wiped, and that is on record first. */
export async function beginWipe(
  data: OpenData,
  method: 'delete' | 'overwrite',
  job: JobContext,
): Promise<void> {
  await job.pause.over(job.signal);
  job.signal.throwIfAborted();
  job.allowPause(false);
  job.report.enter('wiping');
  data.phone.expectWipe();
  job.note({ wipe: { method, verified: false } });
  await job.learn({ type: 'wipe-began' });
}

/**
 * A port's own wipe leaves the files that its system expects, so it runs first. Nothing rests on how it ends.
 * It is left out where it would delete the system or the staged files.
 */
async function runRecoverysWipe(
  data: OpenData,
  { hasSystem, hasContainerCache }: Layout,
  password: string | undefined,
  { report, signal }: JobContext,
): Promise<boolean> {
  const sdk = await data.use(async (partition, reading) => {
    // These two are spared later, so the owner's must go now. Swap holds what was in memory.
    await partition.remove([SWAP_FILE, USB_CONFIG], signal).catch(unlessRefused);
    return reading.sdk;
  });
  if (password === undefined && (hasSystem || hasContainerCache)) return false;
  const commands = commandFile({ wipe: true, password, keyrings: [], formatSystem: false, updates: [] });
  const { status, output } = await data.run(
    { type: 'upgrader', commands },
    wipesUnmounted(sdk) ? 'unmounted' : 'mounted',
  );
  report.log(output);
  return status === 0;
}

function sparedOn({ hasContainerCache }: Layout): Spared {
  return {
    ...Object.fromEntries([...SYSTEM_IMAGES, SWAP_FILE, 'cache'].map((name) => [name, 'whole'] as const)),
    'lost+found': {},
    'android-data': {
      property: { [posix.basename(USB_CONFIG)]: 'whole' },
      cache: hasContainerCache ? 'whole' : undefined,
    },
  };
}

function isSpared(spared: Spared, { name, kind }: DataEntry): boolean {
  const part = Object.hasOwn(spared, name) ? spared[name] : undefined;
  return part === 'whole' || (part !== undefined && kind === 'folder');
}

async function deleteAllBut(
  spared: Spared,
  partition: DataPartition,
  folder: string,
  signal: AbortSignal,
): Promise<void> {
  const entries = await partition.list(folder, signal);
  const kept = entries.filter((entry) => isSpared(spared, entry)).map(({ name }) => name);
  if (kept.length < entries.length) await partition.empty(folder, kept, signal);
  for (const name of kept) {
    const part = spared[name];
    if (typeof part === 'object') await deleteAllBut(part, partition, posix.join(folder, name), signal);
  }
}

async function countAllBut(
  spared: Spared,
  partition: DataPartition,
  folder: string,
  signal: AbortSignal,
): Promise<number> {
  let count = 0;
  for (const entry of await partition.list(folder, signal)) {
    const part = spared[entry.name];
    if (!isSpared(spared, entry)) count++;
    else if (typeof part === 'object')
      count += await countAllBut(part, partition, posix.join(folder, entry.name), signal);
  }
  return count;
}
