import { open } from 'node:fs/promises';
import { remedyFor, SlipwayError } from '../errors.ts';
import { ext4Capacity } from '../phone/adb/filesystem.ts';
import type { Bootloader, FileSystem } from '../phone/bootloader.ts';
import type { Bootloaders } from '../phone/transport.ts';
import { formatBytes } from '../text/units.ts';
import type { PhoneAction } from './actions.ts';
import type { InstallFiles } from './files.ts';
import { actionsOf, modeAfter, type Step } from './steps.ts';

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

/** Finds, before the first write, the steps that the bootloader's own answers show would fail. */
export async function checkBootloader(
  bootloader: Bootloader,
  fastboot: Bootloaders | undefined,
  steps: readonly Step[],
  { firmware, requireFit }: InstallFiles,
  signal: AbortSignal,
): Promise<void> {
  const required = requiredInBootloader(steps);
  const writes = required.filter((action) => action.verb === 'flash' || action.verb === 'format');
  const infoOf = await askPartitions(
    bootloader,
    ['system', ...writes.map(({ partition }) => partition)],
    signal,
  );
  const foreseen = (why: string): SlipwayError =>
    new SlipwayError('flash-failed', `${why} Nothing was written.`, {
      remedy: remedyFor('flash-failed', 'foreseen'),
    });
  const system = infoOf('system').size;
  if (system !== undefined && !actionsOf(steps).some(mayResizeSystem)) await requireFit(ext4Capacity(system));
  if (required.some(({ verb }) => verb === 'set-active')) {
    const slots = await bootloader.variables(['current-slot', 'slot-count'], signal);
    if (slots.size === 0) throw foreseen('The recipe chooses a slot, but the bootloader shows no slots.');
  }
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
    const file = firmware.file(write.file);
    if (size !== undefined && file.size > size && !(await isSparse(file.path)))
      throw foreseen(
        `${file.name} is too large for partition ${partition}: it has ${formatBytes(file.size)}, and the bootloader gives ${formatBytes(size)}.`,
      );
  }
}

/** fastbootd has other partitions, and changes their sizes. */
function requiredInBootloader(steps: readonly Step[]): PhoneAction[] {
  let inFastbootd = false;
  const isInBootloader = (action: PhoneAction): boolean => {
    const mode = modeAfter(action);
    if (mode) inFastbootd = mode === 'fastbootd';
    return !inFastbootd;
  };
  return steps.flatMap(({ actions, optional, fallback }) =>
    actions.filter(isInBootloader).filter(() => !optional && fallback.length === 0),
  );
}

function mayResizeSystem(action: PhoneAction): boolean {
  return (
    modeAfter(action) === 'fastbootd' ||
    ['resize-logical-partition', 'wipe-super', 'shell'].includes(action.verb)
  );
}

async function isSparse(path: string): Promise<boolean> {
  await using file = await open(path);
  return (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.readUInt32LE() === SPARSE_MAGIC;
}
