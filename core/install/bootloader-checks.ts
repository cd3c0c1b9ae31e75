import { remedyFor, SlipwayError } from '../errors.ts';
import { withoutSlot, writtenSizeOf } from '../inspect/partition-images.ts';
import { ext4Capacity } from '../phone/adb/filesystem.ts';
import type { Bootloader, FileSystem } from '../phone/bootloader.ts';
import type { Bootloaders } from '../phone/transport.ts';
import { type Message, msg, sentences, size as bytes } from '../text/message.ts';
import type { PhoneAction } from './actions.ts';
import { actionsOf, modeAfter, type Step } from './steps.ts';

/** The file on this computer that a step means by a name. */
export type FileOf = (name: string) => {
  readonly name: string;
  readonly path: string;
  readonly size: number;
};

/** Writing one of these changes which partitions there are. */
const PARTITION_TABLE = /^(partition|[ps]?gpt|mbr)/;
/** A bootloader takes these names, though its table of partitions may lack them. */
const UNLISTED = /^(bootloader|radio|preloader|motoboot|mmcblk\d|boot\d|singlebootloader)/;

/** What a bootloader tells of a partition. The two slots of one have the same size and type. */
interface PartitionInfo {
  readonly isListed: boolean;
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
      isListed: (size ?? type) !== undefined,
      size: parseInt(size ?? '', 16) || undefined,
      type: type === 'ext4' || type === 'f2fs' ? type : undefined,
    };
  };
}

export interface Foresight {
  readonly steps: readonly Step[];
  readonly fileOf: FileOf;
  /** Throws where the system image is too large for a file system of this size. */
  readonly requireFit?: (systemBytes: number) => Promise<void>;
  /** Makes the error for an image that the phone has no room for. */
  readonly misfit?: (why: Message) => SlipwayError;
}

function foreseen(why: Message): SlipwayError {
  return new SlipwayError('flash-failed', why, { remedy: remedyFor('flash-failed', 'foreseen') });
}

/** Finds, before the first write, the steps that the bootloader's own answers show would fail. */
export async function checkBootloader(
  bootloader: Bootloader,
  fastboot: Bootloaders | undefined,
  { steps, fileOf, requireFit, misfit = foreseen }: Foresight,
  signal: AbortSignal,
): Promise<void> {
  const required = requiredInBootloader(steps);
  const named = required.flatMap((one) =>
    'partition' in one && one.verb !== 'format-in-recovery' ? [one] : [],
  );
  const newTable = named.findIndex(({ partition }) => PARTITION_TABLE.test(partition));
  const writes = newTable < 0 ? named : named.slice(0, newTable);
  const infoOf = await askPartitions(
    bootloader,
    ['boot', 'system', ...writes.map(({ partition }) => partition)],
    signal,
  );
  const unwritten = (why: Message): Message => sentences(why, msg('Nothing was written.'));

  const system = infoOf('system').size;
  if (system !== undefined && newTable < 0 && !actionsOf(steps).some(mayResizeSystem))
    await requireFit?.(ext4Capacity(system));
  if (required.some(({ verb }) => verb === 'set-active')) {
    const slots = await bootloader.variables(['current-slot', 'slot-count'], signal);
    if (slots.size === 0)
      throw foreseen(unwritten(msg('The recipe chooses a slot, but the bootloader shows no slots.')));
  }
  for (const write of writes) {
    const { partition } = write;
    const { size, type } = infoOf(partition);
    if (isMissing(partition, infoOf))
      throw misfit(unwritten(msg('The bootloader has no partition {partition}.', { partition })));
    if (write.verb === 'format') {
      const made = write.type ?? type;
      if (!made || !(write.size ?? size)) {
        const why = made
          ? msg('{partition} cannot be formatted, because the bootloader does not tell its size.', {
              partition,
            })
          : msg('{partition} cannot be formatted, because the bootloader does not tell its file system.', {
              partition,
            });
        throw foreseen(unwritten(why));
      }
      await fastboot?.require([made]);
    } else if (write.verb === 'flash' && size !== undefined) {
      const file = fileOf(write.file);
      const needed = await writtenSizeOf(file);
      if (needed <= size) continue;
      const values = { name: file.name, partition, needed: bytes(needed), size: bytes(size) };
      throw misfit(
        unwritten(
          msg(
            '{name} is too large for partition {partition}: it needs {needed}, and the bootloader gives {size}.',
            values,
          ),
        ),
      );
    }
  }
}

/** Older bootloaders tell only of the partitions that can be formatted. One that tells of `boot` tells of all. */
function isMissing(partition: string, infoOf: (partition: string) => PartitionInfo): boolean {
  return (
    infoOf('boot').size !== undefined && !infoOf(partition).isListed && !UNLISTED.test(withoutSlot(partition))
  );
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
