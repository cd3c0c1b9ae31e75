import { expect, test } from 'vitest';
import { place } from '../../../core/plan/placement.ts';

const HALIUM = 'rootfs-1 device-1 boot-1 keyring-1 version-1';
const OLD = 'ubports-1 device-1 version-1';

test.each([
  [HALIUM, 'port', 'rootfs-1 device-1 PORT keyring-1 version-1'],
  [OLD, 'port', 'ubports-1 PORT version-1'],
  ['rootfs-1 version-1', 'port', 'rootfs-1 PORT version-1'],
  [HALIUM, 'android', 'rootfs-1 ANDROID boot-1 keyring-1 version-1'],
  [HALIUM, 'rootfs', 'ROOTFS device-1 boot-1 keyring-1 version-1'],
  [HALIUM, 'boot.img', 'rootfs-1 device-1 boot-1 keyring-1 BOOT.IMG version-1'],
  ['rootfs-1 custom-1 version-1', 'custom', 'rootfs-1 CUSTOM version-1'],
  [
    'focal-1 device_mako-1 boot.img-1 recovery.img-1 version-1',
    'port',
    'focal-1 PORT recovery.img-1 version-1',
  ],
  [HALIUM, 'rootfs android port other', 'ROOTFS ANDROID PORT OTHER keyring-1 version-1'],
  [OLD, 'rootfs android port', 'ROOTFS ANDROID PORT version-1'],
  [HALIUM, 'rootfs port android', 'ROOTFS PORT ANDROID keyring-1 version-1'],
])('%s, with a local %s', (image, parts, expected) => {
  const tarballs = parts.split(' ').map((part) => ({
    name: part.toUpperCase(),
    part,
    images: ['port', 'boot.img'].includes(part) ? ['boot.img'] : [],
    inFolder: parts.includes(' '),
  }));
  const own = image.split(' ').map((name) => ({ name }));
  const { files, replaced } = place(own, tarballs);
  expect(files.map(({ name }) => name).join(' ')).toBe(expected);
  expect(new Set([...replaced.values()].flat())).toEqual(
    new Set(own.filter((file) => !files.includes(file))),
  );
});
