import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { remedyFor, SlipwayError } from '../errors.ts';
import { isFolder } from '../publish/built/folder.ts';
import { guessKind, hasMagic, HEAD_BYTES, promisedSize, UNKNOWN_KIND } from '../publish/built/magic.ts';
import { readRegular } from '../store/regular-file.ts';
import { type Message, msg } from '../text/message.ts';

/** A file that a port's build leaves for fastboot. `NAME.img` belongs in the partition `NAME`. */
export interface PartitionImage {
  readonly path: string;
  readonly partition: string;
  /** `raw` has no header that Slipway knows. */
  readonly format: keyof typeof FORMATS | 'raw';
  readonly size: number;
  /** The room that it needs in its partition. For a sparse image that is more than its size. */
  readonly writtenSize: number;
}

/** The first bytes of each format, and where they stand. */
const FORMATS = {
  boot: ['ANDROID!', 0],
  vendor_boot: ['VNDRBOOT', 0],
  dtbo: ['\xd7\xb7\xab\x1e', 0],
  vbmeta: ['AVB0', 0],
  sparse: ['\x3a\xff\x26\xed', 0],
  ext4: ['\x53\xef', 1080],
} as const;

/** What a partition can hold, by its name with no slot. Some makers put a header of their own before a dtbo. */
const FORMATS_FOR: readonly (readonly [RegExp, readonly PartitionImage['format'][]])[] = [
  [/^(boot|init_boot|recovery)$/, ['boot']],
  [/^vendor_(kernel_)?boot$/, ['vendor_boot']],
  [/^vbmeta/, ['vbmeta']],
  [/^dtbo$/, ['dtbo', 'raw']],
];
const OTHER_FORMATS: readonly PartitionImage['format'][] = ['sparse', 'ext4', 'raw'];

const VENDOR_RAMDISK_SIZE_AT = 24;
const HOLDS_DATA = /^((user)?data|metadata)$/;
/** A build also leaves its root file system under these names, which are those of no partition. */
const NO_PARTITION = /^(rootfs|ubuntu|android-rootfs)\.img$/i;

/** The images in a folder such as a build's `images`. */
export function imagesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^[^.].*\.img$/i.test(name) && !NO_PARTITION.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** Reads these files, and the images in these folders. Throws `bad-image` for the first that cannot be written. */
export async function readImages(paths: readonly string[]): Promise<PartitionImage[]> {
  const images = new Map<string, PartitionImage>();
  for (const given of paths) {
    const files = isFolder(given) ? imagesIn(given) : [given];
    if (files.length === 0) throw misnamed(msg('The folder {path} holds no image.', { path: given }));
    for (const path of files) {
      const image = await readImage(path);
      const { partition } = image;
      const first = images.get(partition)?.path ?? path;
      if (first !== path)
        throw misnamed(
          msg('Both {first} and {path} are for the partition {partition}.', { first, path, partition }),
        );
      images.set(partition, image);
    }
  }
  return [...images.values()];
}

export async function readImage(path: string): Promise<PartitionImage> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw misnamed(msg('There is no file {path}.', { path }));
  const partition = partitionOf(path);
  const head = await readHead(path);
  const format = formatOf(head);
  const allowed = FORMATS_FOR.find(([names]) => names.test(withoutSlot(partition)))?.[1] ?? OTHER_FORMATS;
  if (!allowed.includes(format) || (format === 'raw' && guessKind(head) !== UNKNOWN_KIND)) {
    const kind = format === 'boot' ? msg('a boot image') : guessKind(head);
    throw new SlipwayError(
      'bad-image',
      msg('{path} is not an image for the partition {partition}. It seems to be {kind}.', {
        path,
        partition,
        kind,
      }),
    );
  }
  if (stats.size < leastSize(format, head))
    throw new SlipwayError('bad-image', msg('{path} is shorter than its header says.', { path }));
  return { path, partition, format, size: stats.size, writtenSize: sparseSize(head) ?? stats.size };
}

/** The room that any file needs in a partition. */
export async function writtenSizeOf({ path, size }: { path: string; size: number }): Promise<number> {
  return sparseSize(await readHead(path)) ?? size;
}

export function withoutSlot(partition: string): string {
  return partition.replace(/_[ab]$/, '');
}

function partitionOf(path: string): string {
  const name = basename(path);
  // Halium's build calls its kernel halium-boot.img.
  const partition = /^(?:halium-|hybris-)?(\w[\w.-]{0,63})\.img$/.exec(name.toLowerCase())?.[1];
  if (partition === undefined || NO_PARTITION.test(name))
    throw misnamed(msg('The name of {path} does not say which partition it is for.', { path }));
  if (!HOLDS_DATA.test(partition)) return partition;
  throw misnamed(
    msg("{path} would replace the owner's data, which Slipway keeps when it writes images.", { path }),
  );
}

function misnamed(why: Message): SlipwayError {
  return new SlipwayError('bad-image', why, { remedy: remedyFor('bad-image', 'misnamed') });
}

function readHead(path: string): Promise<Buffer> {
  return buffer(readRegular(path, { end: HEAD_BYTES }));
}

function formatOf(head: Buffer): PartitionImage['format'] {
  const formats = Object.keys(FORMATS) as (keyof typeof FORMATS)[];
  return formats.find((format) => hasMagic(head, FORMATS[format][0], FORMATS[format][1])) ?? 'raw';
}

/** The size that the header promises, where it gives one. */
function leastSize(format: PartitionImage['format'], head: Buffer): number {
  if (format === 'boot') return Math.max(promisedSize(head), HEAD_BYTES);
  const isKnownVendorBoot =
    format === 'vendor_boot' && head.length >= 28 && [3, 4].includes(head.readUInt32LE(8));
  if (isKnownVendorBoot) return head.readUInt32LE(VENDOR_RAMDISK_SIZE_AT);
  return format === 'dtbo' && head.length >= 8 ? head.readUInt32BE(4) : 0;
}

/** The header gives the size of a block, and then their number. */
function sparseSize(head: Buffer): number | undefined {
  const isSparse = formatOf(head) === 'sparse' && head.length >= 20;
  return isSparse ? head.readUInt32LE(12) * head.readUInt32LE(16) : undefined;
}
