export interface FstabEntry {
  readonly device: string;
  readonly type: string;
}

/** Where a recovery may list its partitions. */
export const FSTABS = ['/etc/fstab', '/etc/recovery.fstab', '/system/etc/recovery.fstab'];

/** By type of file system, the commands that make one. Each recovery has only some of them. */
export const FORMATTERS: ReadonlyMap<string, readonly (readonly [string, ...string[]])[]> = new Map([
  ['ext4', [['make_ext4fs'], ['mke2fs', '-F', '-t', 'ext4'], ['mkfs.ext4', '-F']]],
  [
    'f2fs',
    [
      ['make_f2fs', '-f'],
      ['mkfs.f2fs', '-f'],
    ],
  ],
]);

/** Reads an fstab or /proc/mounts. A line is `DEVICE POINT TYPE` or, in older recoveries, `POINT TYPE DEVICE`. */
export function entriesFor(point: string, table: string): FstabEntry[] {
  return table.split('\n').flatMap((line) => {
    const [first = '', second = '', third = ''] = line.trim().split(/\s+/);
    if (second === point && !first.startsWith('#')) return [{ device: first, type: third }];
    return first === point ? [{ device: third, type: second }] : [];
  });
}
