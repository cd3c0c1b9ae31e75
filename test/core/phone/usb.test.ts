import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Emitter } from '../../../core/async/emitter.ts';
import { never } from '../../../core/async/wait.ts';
import { FastbootTransport } from '../../../core/fastboot/transport.ts';
import { nextPluggedPort, requirePorts } from '../../../core/line/slots.ts';
import { AdbTransport } from '../../../core/phone/adb/transport.ts';
import { Trace } from '../../../core/phone/trace.ts';
import { kindOf, UsbWatch } from '../../../core/phone/usb.ts';
import { busDeviceOf } from '../../../core/phone/usb/bus.ts';
import { withPorts } from '../../../core/phone/usb/ports.ts';
import { listSysfs } from '../../../core/phone/usb/sysfs.ts';
import { BENCH_PROGRAMS, startBench } from '../../support/bench.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { usbHub } from '../../support/usb-hub.ts';

const [GOOGLE, SAMSUNG, CANON] = [0x18d1, 0x04e8, 0x04a9];
const [ADB, FASTBOOT, PICTURES] = [
  [0xff, 0x42, 1],
  [0xff, 0x42, 3],
  [6, 1, 1],
];
const CONTROLLER = 'PCIROOT(0)#PCI(1400)#USBROOT(0)';

/** As the `usb` package gives it. With no function, it cannot be opened. */
function described(offer, more = {}) {
  return {
    vendorId: GOOGLE,
    bus: CONTROLLER,
    address: 5,
    ports: [2, 3],
    get configurations() {
      if (!offer) throw new Error('open error');
      const [interfaceClass, interfaceSubclass, interfaceProtocol, interfaceName] = offer;
      return [
        {
          interfaces: [
            { alternates: [{ interfaceClass, interfaceSubclass, interfaceProtocol, interfaceName }] },
          ],
        },
      ];
    },
    ...more,
  };
}

const onWindows = (offer, more) => busDeviceOf(described(offer, more), 'win32');
const BUS = onWindows().port.split('-')[0];

test.each([
  ['a bootloader', 'darwin', FASTBOOT, GOOGLE, 'fastboot'],
  ['a phone with adb', 'darwin', ADB, GOOGLE, 'unclaimed'],
  ['a phone with adb', 'win32', ADB, GOOGLE, 'no-driver'],
  ['a phone with file transfer', 'win32', PICTURES, SAMSUNG, 'mtp'],
  ["any maker's MTP", 'darwin', [0xff, 0xff, 0, 'MTP'], 1, 'mtp'],
  ['a camera', 'darwin', PICTURES, CANON, undefined],
  ["a phone maker's disk", 'win32', [8, 6, 0x50], SAMSUNG, undefined],
  ['a phone that cannot be opened', 'win32', undefined, GOOGLE, 'no-driver'],
  ['anything else that cannot be opened', 'win32', undefined, CANON, undefined],
])('tells %s on %s', (_, platform, offer, vendorId, kind) => {
  expect(kindOf(busDeviceOf(described(offer, { vendorId }), platform), platform)).toBe(kind);
});

test.skipIf(process.platform === 'win32')(
  "on Linux, tells a phone that it may not open from a laptop's Bluetooth",
  async () => {
    const root = scratch();
    function plug(port, devnum, idVendor, code) {
      const [bInterfaceClass, bInterfaceSubClass, bInterfaceProtocol] = code.match(/../g);
      const lines = (values) =>
        Object.fromEntries(Object.entries(values).map(([name, text]) => [name, `${text}\n`]));
      writeFiles(
        join(root, 'sys/bus/usb/devices', port),
        lines({ idVendor, busnum: 1, devnum, product: 'Thing' }),
      );
      writeFiles(
        join(root, 'sys/bus/usb/devices', `${port}:1.0`),
        lines({ bInterfaceClass, bInterfaceSubClass, bInterfaceProtocol }),
      );
    }
    plug('1-2', 3, '0e8d', 'e00101');
    plug('1-2.1', 12, '22d9', 'ff4201');
    const kinds = async () => (await listSysfs(root)).map((device) => [device.port, kindOf(device, 'linux')]);

    writeFiles(root, { 'dev/bus/usb/001/012': '' });
    expect(await kinds()).toEqual([
      ['1-2', undefined],
      ['1-2.1', 'unclaimed'],
    ]);
    rmSync(join(root, 'dev'), { recursive: true });
    expect(await kinds()).toEqual([
      ['1-2', undefined],
      ['1-2.1', 'no-permissions'],
    ]);
  },
);

test('notices a phone come and go, also after a listing that failed, save where adb lists it', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const plugged = [];
  const list = vi.fn(async () => plugged).mockRejectedValueOnce(new Error('busy'));
  using watch = new UsbWatch(list, 'win32');
  const changed = vi.fn();
  watch.changed.on(changed);
  await watch.ready;
  plugged.push(onWindows(ADB, { serialNumber: 'abc' }));
  await vi.advanceTimersByTimeAsync(10_000);
  expect(watch.besides([{ port: `${BUS}-2.4` }])).toMatchObject([{ port: `${BUS}-2.3`, kind: 'no-driver' }]);
  for (const listed of [{ port: `127.0.0.1:5037/${BUS}-2.3` }, { serial: 'ABC' }])
    expect(watch.besides([listed])).toEqual([]);
  plugged.pop();
  await vi.advanceTimersByTimeAsync(10_000);
  expect([watch.besides([]), changed.mock.calls.length]).toEqual([[], 2]);
});

describe('a port', () => {
  test('on macOS is the same from adb and from the bus', async () => {
    const [phone] = await withPorts([{ serial: 'A', port: `${0x142c_0000}X` }]);
    const { port } = busDeviceOf(described(ADB, { bus: '14', ports: [2, 12] }), 'darwin');
    expect([phone.port, port]).toEqual(['20-2.12', '20-2.12']);
  });

  test.skipIf(process.platform === 'win32')(
    'of a bootloader on macOS is the same too, but fastboot is given its own word',
    async () => {
      const folder = scratch();
      writeFiles(folder, {
        fastboot: `#!/bin/sh\necho "$*" >>"$0.log"\nprintf 'A  fastboot usb:${0x142c_0000}X\\n'\n`,
      });
      chmodSync(join(folder, 'fastboot'), 0o755);
      const fastboot = new FastbootTransport(join(folder, 'fastboot'));
      onTestFinished(() => fastboot.close());
      await fastboot.watch();
      const [phone] = fastboot.list();
      expect(phone.port).toBe('20-2.12');
      await fastboot.openBootloader(phone, false, new Trace()).variables(['product'], never());
      expect(readFileSync(join(folder, 'fastboot.log'), 'utf8')).toContain(`-s usb:${0x142c_0000}X`);
    },
  );

  test('on Windows differs between controllers, and is unknown where the bus cannot be listed', async () => {
    expect(onWindows(ADB, { bus: CONTROLLER.replace('1400', '0D00') }).port).not.toBe(onWindows(ADB).port);
    expect(await withPorts([{ serial: 'A' }], () => Promise.reject(new Error('no library')))).toEqual([
      { serial: 'A' },
    ]);
  });

  test.skipIf(lacks(...BENCH_PROGRAMS))(
    'comes from the bus where adb gives none, unless a serial is shared',
    async () => {
      await using bench = await startBench();
      const hub = await usbHub(bench.adb);
      const plugged = [];
      const adb = new AdbTransport([hub.address], undefined, async () => plugged);
      onTestFinished(() => adb.close());
      await adb.start();
      for (const [at, serial] of ['A1', 'B2', 'B2'].entries()) {
        hub.ports.set(serial, '');
        plugged.push(onWindows(ADB, { serialNumber: serial.toLowerCase(), ports: [at + 1] }));
        await bench.addPhone({ serial });
        await adb.changed.until(
          () => adb.list().filter(({ state }) => state === 'booted').length > at,
          never(),
        );
      }
      const places = adb.list().map(({ serial, port }) => `${serial} ${port}`);
      expect(places.sort()).toEqual([`A1 ${BUS}-1`, `B2 ${BUS}-2`, 'B2 undefined']);
    },
  );

  test('that cannot be known refuses a slot and a line, with the reason', async () => {
    const attached = [{ serial: '10.0.0.2:5555', connection: '1' }];
    const phones = { list: () => attached, changed: new Emitter() };
    requirePorts(attached);
    const naming = nextPluggedPort(phones, never());
    attached.push({ serial: 'B2', connection: '2' });
    phones.changed.emit();
    const refusal = failure('usage', 'port of B2 is not known');
    await expect(naming).rejects.toThrow(refusal);
    expect(() => requirePorts(attached)).toThrow(refusal);
    requirePorts([...attached, { serial: 'A1', port: '1-2' }]);
  });
});
