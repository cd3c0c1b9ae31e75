import { expect, onTestFinished, test, vi } from 'vitest';
import { usbDeviceOf, UsbWatch } from '../../../core/phone/usb.ts';

const [GOOGLE, CANON] = [0x18d1, 0x04a9];
const FASTBOOT = [0xff, 0x42, 3];

function device([interfaceClass, interfaceSubclass, interfaceProtocol, interfaceName], more = {}) {
  const alternates = [{ interfaceClass, interfaceSubclass, interfaceProtocol, interfaceName }];
  return {
    vendorId: GOOGLE,
    bus: '001',
    ports: [2, 3],
    configurations: [{ interfaces: [{ alternates }] }],
    ...more,
  };
}

const closed = (vendorId) =>
  Object.defineProperty(device([], { vendorId }), 'configurations', {
    get() {
      throw new Error('Access denied');
    },
  });

test.each([
  ['a bootloader', device(FASTBOOT), 'fastboot'],
  ['a phone with adb', device([0xff, 0x42, 1]), 'unclaimed'],
  ['a phone with file transfer', device([6, 1, 1]), 'mtp'],
  ["any maker's MTP", device([0xff, 0xff, 0, 'MTP'], { vendorId: 1 }), 'mtp'],
  ['a camera', device([6, 1, 1], { vendorId: CANON }), undefined],
  ['a phone that cannot be opened', closed(GOOGLE), 'no-permissions'],
  ['anything else that cannot be opened', closed(CANON), undefined],
])('tells %s', (_, described, kind) => {
  expect(usbDeviceOf(described)?.kind).toBe(kind);
});

test('notices a phone come and go, save where adb lists its port', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const plugged = [];
  using watch = new UsbWatch(async () => plugged);
  const changed = vi.fn();
  watch.changed.on(changed);
  await vi.advanceTimersByTimeAsync(0);
  plugged.push(device(FASTBOOT));
  await vi.advanceTimersByTimeAsync(10_000);
  expect(watch.besides([{ port: '1-2.4' }])).toMatchObject([{ port: '1-2.3', kind: 'fastboot' }]);
  expect(watch.besides([{ port: '127.0.0.1:5037/1-2.3' }])).toEqual([]);
  plugged.pop();
  await vi.advanceTimersByTimeAsync(10_000);
  expect([watch.besides([]), changed.mock.calls.length]).toEqual([[], 2]);
});

test('sees nothing on a computer with no USB', async () => {
  const list = vi.fn().mockRejectedValue(new Error('No USB'));
  using watch = new UsbWatch(list);
  await new Promise(setImmediate);
  expect([watch.besides([]), list.mock.calls.length]).toEqual([[], 1]);
});
