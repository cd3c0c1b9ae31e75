import { open } from 'node:fs/promises';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { Bootloader, FileSystem } from '../phone/bootloader.ts';
import type { Bootloaders } from '../phone/transport.ts';
import { formatBytes } from '../text/units.ts';
import type { PhoneAction, Write } from './actions.ts';
import type { CachedFile } from './cached-files.ts';
import { modeAfter, type Step } from './steps.ts';

const SPARSE_MAGIC = 0xed26ff3a;

/** What a bootloader tells of a partition. The two slots of one have the same size and type. */
interface PartitionInfo {
  readonly size?: number;
  readonly type?: FileSystem;
}

export async function askPartitions(
  bootloader: Bootloader,
  partitions: readonly string[],
  signal: AbortSignal,
): Promise<(partition: string) => PartitionInfo> {
  const namesOf = (kind: string, partition: string): string[] =>
    [partition, `${partition}_a`].map((name) => `partition-${kind}:${name}`);
  const names = [...new Set(partitions)].flatMap((partition) => [
    ...namesOf('size', partition),
    ...namesOf('type', partition),
  ]);
  const said = await bootloader.variables(names, signal);
  return (partition) => {
    const [size, type] = ['size', 'type'].map((kind) =>
      namesOf(kind, partition)
        .map((name) => said.get(name))
        .find(Boolean),
    );
    // Always hexadecimal, though some leave the 0x out.
    return {
      size: parseInt(size ?? '', 16) || undefined,
      type: type === 'ext4' || type === 'f2fs' ? type : undefined,
    };
  };
}

/** Finds, before the first write, the writes that the bootloader's own answers show would fail. */
export async function checkPartitions(
  bootloader: Bootloader,
  fastboot: Bootloaders | undefined,
  steps: readonly Step[],
  fileOf: (path: string) => CachedFile,
  signal: AbortSignal,
): Promise<void> {
  const writes = requiredInBootloader(steps);
  if (writes.length === 0) return;
  const infoOf = await askPartitions(
    bootloader,
    writes.map(({ partition }) => partition),
    signal,
  );
  const foreseen = (why: string): SlipwayError =>
    new SlipwayError('flash-failed', `${why} Nothing was written.`, {
      remedy: remedyFor('flash-failed', 'foreseen'),
    });
  for (const write of writes) {
    const { partition } = write;
    const { size, type } = infoOf(partition);
    if (write.verb === 'format') {
      const made = write.type ?? type;
      if (!made || !(write.size ?? size))
        throw foreseen(
          `${partition} cannot be formatted: the bootloader does not tell its ${made ? 'size' : 'file system'}.`,
        );
      await fastboot?.require([made]);
      continue;
    }
    const file = fileOf(write.file);
    if (size !== undefined && file.size > size && !(await isSparse(file.path)))
      throw foreseen(
        `${file.name} is too large for partition ${partition}: it has ${formatBytes(file.size)}, and the bootloader gives ${formatBytes(size)}.`,
      );
  }
}

/** fastbootd has other partitions, and changes their sizes. */
function requiredInBootloader(steps: readonly Step[]): Extract<Write, { verb: 'flash' | 'format' }>[] {
  let inFastbootd = false;
  const isInBootloader = (action: PhoneAction): boolean => {
    const mode = modeAfter(action);
    if (mode) inFastbootd = mode === 'fastbootd';
    return !inFastbootd;
  };
  return steps.flatMap(({ actions, optional, fallback }) =>
    actions
      .filter(isInBootloader)
      .filter((action) => action.verb === 'flash' || action.verb === 'format')
      .filter(() => !optional && fallback.length === 0),
  );
}

async function isSparse(path: string): Promise<boolean> {
  await using file = await open(path);
  return (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.readUInt32LE() === SPARSE_MAGIC;
}
