import { expect, test } from 'vitest';
import {
  linkFailureIn,
  parseBootloaderList,
  parseVariables,
  refusalIn,
  shareWritten,
} from '../../../core/fastboot/output.ts';

test('reads any serial, interface name and port', () => {
  const lines = [
    'ZX1G22                 fastboot usb:1-4.2',
    '0123456789ABCDEF0123456789 Android Fastboot usb:1-5',
    'my phone               fastbootd usb:336592896X',
    'WINDOWS1               fastboot\r',
    'NONAME                  usb:2-1',
    'no permissions (user in plugdev group; are your udev rules wrong?); see [http://x.invalid] fastboot usb:1-6',
    'libusb: some warning',
  ];
  expect(parseBootloaderList(lines.join('\n')).map(Object.values)).toEqual([
    ['ZX1G22', 'bootloader', '1-4.2'],
    ['0123456789ABCDEF0123456789', 'bootloader', '1-5'],
    ['my phone', 'bootloader', '336592896X'],
    ['WINDOWS1', 'bootloader', undefined],
    ['NONAME', 'bootloader', '2-1'],
    ['????????????', 'no-permissions', '1-6'],
  ]);
});

test('a port on a second line belongs to the phone above it', () => {
  const text =
    'ZX1G22                 fastboot\n usb:1-2\nZX1G23                 Android Fastboot\n usb:1-3\n';
  expect(parseBootloaderList(text)).toEqual([
    { serial: 'ZX1G22', state: 'bootloader', port: '1-2' },
    { serial: 'ZX1G23', state: 'bootloader', port: '1-3' },
  ]);
});

test('a variable that fails or is empty is not known', () => {
  const output =
    "product: wren\r\nunlocked: \ngetvar:secure     FAILED (remote: 'unknown')\npartition-size:boot: 0x10\nFinished.";
  const said = parseVariables(output, [
    'product',
    'unlocked',
    'secure',
    'partition-size:boot',
    'partition-size',
  ]);
  expect(Object.fromEntries(said)).toEqual({ product: 'wren', 'partition-size:boot': '0x10' });
});

test('tells a refusal from a broken link', () => {
  const refused =
    "Sending sparse 'vendor' 3/4 (2044 KB)   OKAY\nWriting 'vendor'   FAILED (remote: 'Volume (a) Full')\nfastboot: error: Command failed\n";
  expect([linkFailureIn({ status: 1, output: refused }), refusalIn(refused), shareWritten(refused)]).toEqual([
    undefined,
    'Volume (a) Full',
    0.5,
  ]);
  for (const output of [
    "Sending 'boot'  FAILED (Write to device failed (No such device))",
    "Writing 'boot'  FAILED (Status read failed (Success))",
    '< waiting for X >',
  ])
    expect(linkFailureIn({ status: 1, output })).toBeDefined();
});
