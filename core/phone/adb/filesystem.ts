import { parseBytes } from '../../text/units.ts';
import type { DataStat, EntryKind } from '../data-partition.ts';

export interface Usage {
  readonly totalBytes: number;
  readonly freeBytes: number;
}

/** Reads `df -k PATH` from coreutils, BusyBox, toybox, or Android's toolbox, which prints units and ignores -k. */
export function parseDf(output: string): Usage | undefined {
  const lines = output.split('\n');
  const header = lines.findIndex((line) => line.startsWith('Filesystem'));
  if (header < 0) return undefined;
  // A long device name wraps its figures onto the next line.
  const words = lines
    .slice(header + 1)
    .join(' ')
    .trim()
    .split(/\s+/);
  const first = words.findIndex((word, at) => at > 0 && /^\d+(\.\d+)?[KMGT]?$/.test(word));
  const [total, , free] = first < 0 ? [] : words.slice(first);
  const blocks = lines[header]?.includes('Blksize') ? '' : 'K';
  const [totalBytes, freeBytes] = [total, free].map((word) => parseBytes(`${word}${blocks}`));
  return totalBytes === undefined || freeBytes === undefined ? undefined : { totalBytes, freeBytes };
}

/** How much of a partition files can fill. */
export function ext4Capacity(partitionBytes: number): number {
  return Math.floor(partitionBytes * 0.93);
}

export interface Mount {
  readonly point: string;
  readonly type: string;
}

/** The entry of /proc/mounts that holds a path. A later mount covers an earlier one at or below its point. */
export function mountHolding(path: string, procMounts: string): Mount | undefined {
  const mounts = procMounts.split('\n').map((line) => {
    const [, point = '', type = ''] = line.split(' ');
    return { point: point.replaceAll('\\040', ' '), type };
  });
  const holding = mounts.filter(
    ({ point }) => point === '/' || (point !== '' && `${path}/`.startsWith(`${point}/`)),
  );
  // Mounts that were moved under a new root are listed before it.
  return holding.findLast(({ point }) => point !== '/') ?? holding.at(-1);
}

export function isVolatile({ type }: Mount): boolean {
  return ['tmpfs', 'ramfs', 'rootfs'].includes(type);
}

/** False for a folder of recovery's own ramdisk, as /cache is until it is mounted. */
export function isOnPartition(path: string, procMounts: string): boolean {
  const mount = mountHolding(path, procMounts);
  return mount !== undefined && mount.point !== '/' && !isVolatile(mount);
}

const KIND_BY_LETTER: Partial<Record<string, EntryKind>> = { '-': 'file', d: 'folder', l: 'link' };
const KIND_BY_BITS: Partial<Record<number, EntryKind>> = { 0o10: 'file', 0o04: 'folder', 0o12: 'link' };

export function kindOfMode(mode: number): EntryKind {
  return KIND_BY_BITS[mode >> 12] ?? 'other';
}

/** Reads `ls -lnd PATH` from coreutils, BusyBox or toybox. */
export function parseLs(output: string): DataStat | undefined {
  const match = /^(\S)([-rwxsStT]{9})\S?\s+\d+\s+(\d+)\s+(\d+)\s+(\d+)/m.exec(output);
  if (!match) return undefined;
  const [, letter = '', rights = '', uid, gid, size] = match;
  const plainBits = rights.replace(/[rwxst]/g, '1').replace(/[-ST]/g, '0');
  const specialBits = [2, 5, 8].map((at) => Number(/[st]/i.test(rights.charAt(at)))).join('');
  return {
    kind: KIND_BY_LETTER[letter] ?? 'other',
    mode: parseInt(specialBits + plainBits, 2),
    uid: Number(uid),
    gid: Number(gid),
    size: Number(size),
  };
}
