import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { isVolatile, mountHolding, parseDf } from '../../../../core/phone/adb/filesystem.ts';
import { holds, mangled } from '../../../support/property.ts';

const HEADER = 'Filesystem           1K-blocks      Used Available Use% Mounted on';
const LAYOUTS = {
  coreutils: (total, used, free) => `${HEADER}\n/dev/mmcblk0p22 ${total} ${used} ${free} 3% /android/cache`,
  'BusyBox, wrapped': (total, used, free) =>
    `${HEADER}\n/dev/block/platform/msm_sdcc.1/by-name/cache\n    ${total} ${used} ${free}   3% /cache\n`,
  'toybox, after a warning': (total, used, free) =>
    `linker: 2 unused entries\n${HEADER}\ntmpfs ${total} ${used} ${free} 3% /mnt/my 7`,
  toolbox: (total, used, free) =>
    `Filesystem    Size   Used   Free   Blksize\n/cache ${total}.0K ${used}.0K ${free}.0K 4096`,
};

test.each(Object.entries(LAYOUTS))('reads the df of %s', async (_, print) => {
  await holds(fc.tuple(fc.nat(), fc.nat(), fc.nat()), ([total, used, free]) => {
    expect(parseDf(print(total, used, free))).toEqual({ totalBytes: total * 1024, freeBytes: free * 1024 });
  });
});

test("reads toolbox's units", () => {
  expect(parseDf('Filesystem Size Used Free Blksize\n/cache 1.5G 1G 512.0M 4096')).toEqual({
    totalBytes: 1.5 * 2 ** 30,
    freeBytes: 2 ** 29,
  });
});

test('does not take a later figure for one that df left out', () => {
  expect(parseDf(`${HEADER}\nnone 100 - 50 - /mnt/my 7`)?.freeBytes).not.toBe(7 * 1024);
  expect(parseDf(`${HEADER}\n`)).toBeUndefined();
  expect(parseDf('df: /cache: No such file or directory')).toBeUndefined();
});

test('gives whole numbers or nothing for damaged output', async () => {
  await holds(mangled(LAYOUTS.coreutils(500, 100, 400)), (text) => {
    expect(Object.values(parseDf(text) ?? {}).every(Number.isSafeInteger)).toBe(true);
  });
});

test('finds the mount that a kernel would reach', async () => {
  const path = fc.array(fc.constantFrom('cache', 'cache2', 'my data'), { minLength: 1, maxLength: 3 });
  await holds(fc.tuple(fc.array(path), path), ([points, target]) => {
    // Mounting replaces the whole tree at its point.
    const root = { type: 'rootfs', below: {} };
    const step = (node, name) => (node.below[name] ??= { type: node.type, below: {} });
    points.forEach((point, at) => Object.assign(point.reduce(step, root), { type: `fs${at}`, below: {} }));
    const lines = points.map(
      (point, at) => `dev /${point.join('/').replaceAll(' ', '\\040')} fs${at} rw 0 0`,
    );
    const found = mountHolding(`/${target.join('/')}`, ['rootfs / rootfs rw 0 0', ...lines, ''].join('\n'));
    expect(found.type).toBe(target.reduce(step, root).type);
  });
});

test('sees a mount that was moved under a later root, and what a reboot erases', () => {
  const mounts = 'dev /cache ext4 rw 0 0\nrootfs / rootfs rw 0 0\ntmpfs /tmp tmpfs rw 0 0';
  expect(['/cache/recovery', '/tmp', '/other'].map((path) => isVolatile(mountHolding(path, mounts)))).toEqual(
    [false, true, true],
  );
  expect(mountHolding('/cache', '')).toBeUndefined();
});
