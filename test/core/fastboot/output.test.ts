import { expect, test } from 'vitest';
import {
  linkFailureIn,
  parseBootloaderList,
  parseVariables,
  refusalIn,
  shareWritten,
  wasSent,
} from '../../../core/fastboot/output.ts';

test('reads any serial, interface name and port', () => {
  const lines = [
    'ZX1G22                 fastboot usb:1-4.2',
    '0123456789ABCDEF0123456789 Android Fastboot usb:1-5',
    'my phone               fastbootd usb:336592896X',
    'WINDOWS1               fastboot\r',
    'NONAME                  usb:2-1',
    'no permissions (user in plugdev group; are your udev rules wrong?); see [http://x.invalid] fastboot usb:1-6',
    '0123456789ABCDEF0123456789 USB download gadget usb:1-7',
    'tcp:192.168.1.9:5554   fastboot',
    'OLD1\tfastboot',
    'libusb: some warning',
  ];
  expect(parseBootloaderList(lines.join('\n')).map(Object.values)).toEqual([
    ['ZX1G22', 'bootloader', '1-4.2'],
    ['0123456789ABCDEF0123456789', 'bootloader', '1-5'],
    ['my phone', 'bootloader', '336592896X'],
    ['WINDOWS1', 'bootloader', undefined],
    ['NONAME', 'bootloader', '2-1'],
    ['????????????', 'no-permissions', '1-6'],
    ['0123456789ABCDEF0123456789', 'bootloader', '1-7'],
    ['OLD1', 'bootloader', undefined],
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
    "Sending sparse 'vendor' 1/2  FAILED (Error reading sparse file)",
    '< waiting for X >',
  ])
    expect(linkFailureIn({ status: 1, output })).toBeDefined();
});

test.each([
  ['reboot', 'Rebooting into fastboot   OKAY [  0.001s]\n< waiting for X >\n', true],
  ['reboot', '< waiting for X >\nRebooting   FAILED (Status read failed (No such device))', true],
  ['reboot', 'Rebooting   FAILED (Write to device failed (No such device))', false],
  ['reboot', '< waiting for X >\n', false],
  ['boot', "Sending 'boot.img'  OKAY\nBooting   FAILED (Status read failed (No such device))", true],
  ['boot', "Sending 'boot.img'  FAILED (Status read failed (No such device))", false],
  ['boot', "Sending 'boot.img'  OKAY\nBooting   FAILED (remote: 'dtb not found')", false],
] as const)('whether %s was sent, where fastboot says %j', (verb, output, sent) => {
  expect(wasSent(verb, output)).toBe(sent);
});
