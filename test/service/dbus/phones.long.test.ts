import { describe, expect, test } from 'vitest';
import { Stores } from '../../../core/home/stores.ts';
import { NAME } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';
import { usbHub } from '../../support/usb-hub.ts';
import { SERVED_PROGRAMS, startServed } from './served.ts';

const STATUS = 'UpdateAvailableStatus';
const nodeOf = ({ serial }) => serial.replaceAll('.', '_2e').replace(':', '_3a');

describe.skipIf(lacks(...SERVED_PROGRAMS))('phones on the bus', () => {
  test('have an object each, and the root takes none of several unless -s names it', async () => {
    await using served = await startServed();
    const { bench, bus, phone, call, until, rest, introspect } = served;
    const service = await bus.serve();
    expect(await call('GetBuild')).toBe('(1,)');
    const second = await bench.addPhone({ build: 2 });
    await expect.poll(introspect, { timeout: 20_000 }).toContain(`node ${nodeOf(second)}`);
    await expect(call('FactoryReset')).rejects.toThrow('Several phones');
    await call('CheckForUpdate');
    expect((await until('UpdateFailed'))[0]).toEqual([
      STATUS,
      false,
      false,
      '',
      0,
      '',
      expect.stringContaining('Several'),
    ]);

    const [old, current] = [phone, second].map((one) => bus.object(`/Service/${nodeOf(one)}`));
    await old.call('CheckForUpdate');
    await current.call('CheckForUpdate');
    await old.until('UpdateDownloaded');
    expect(await current.until(STATUS)).toEqual([[STATUS, false, false, '', 0, '', '']]);
    expect(await rest()).toEqual([]);
    await call('Exit');
    await service.done;

    await bus.serve(['-s', second.serial]);
    expect(await call('GetBuild')).toBe('(2,)');
    await second.unplug();
    await expect.poll(introspect, { timeout: 20_000 }).not.toContain(nodeOf(second));
    await expect(call('Information')).rejects.toThrow(`${NAME}.Error.Disconnected`);
  });

  test('are told apart where they share a serial, side by side and one after the other', async () => {
    await using served = await startServed();
    const { bench, bus, phone, introspect } = served;
    await phone.unplug();
    const serial = '0123456789ABCDEF';
    const { env } = await usbHub(bench.adb);
    const plug = async (port, build) => {
      const twin = await bench.addPhone({ serial, port, build });
      await expect.poll(introspect, { timeout: 20_000 }).toContain(`${serial}_40${port.replace('-', '_2d')}`);
      return twin;
    };
    {
      await using stores = new Stores(bench.home);
      const released = JSON.stringify({ lastCheck: '2026-01-02T03:04:05' });
      stores.database.run("INSERT INTO records VALUES ('bus phone', ?, ?)", serial, released);
    }
    await bus.serve([], env);
    const first = await plug('1-1', 1);
    const [bare, left, right] = ['', '_401_2d1', '_401_2d2'].map((end) =>
      bus.object(`/Service/${serial}${end}`),
    );
    expect(await bare.call('Information')).toContain('2026-01-02T03:04:05');

    await plug('1-2', 2);
    expect([await left.call('GetBuild'), await right.call('GetBuild')]).toEqual(['(1,)', '(2,)']);
    await expect(bare.call('FactoryReset')).rejects.toThrow('DuplicateSerial');
    await left.call('CheckForUpdate');
    await left.until('UpdateDownloaded');
    expect(await right.rest()).toEqual([]);

    await first.unplug();
    await expect.poll(introspect, { timeout: 20_000 }).not.toContain('_401_2d1');
    const next = await plug('1-1', 1);
    await left.call('ApplyUpdate');
    expect(await left.until('Applied')).toEqual([['Applied', false]]);
    await left.call('CheckForUpdate');
    await left.until('UpdateDownloaded');
    await left.call('ApplyUpdate');
    expect((await left.until('Applied')).at(-1)).toEqual(['Applied', true]);
    expect([first.build, next.build]).toEqual([1, 2]);
  });

  test("signal on the root alone until a phone's own object has been called", async () => {
    await using served = await startServed();
    const { bus, phone, call, until } = served;
    await bus.serve();
    const own = bus.object(`/Service/${nodeOf(phone)}`);
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    expect(await own.rest()).toEqual([]);
    await own.call('CheckForUpdate');
    expect(await own.until('UpdateDownloaded')).toEqual(await until('UpdateDownloaded'));
  });

  test.each([
    ['FactoryReset', ['mtp']],
    ['ProductionReset', ['factory_wipe', 'mtp']],
  ])('are wiped by %s, or say why not', async (method, flags) => {
    await using served = await startServed();
    const { bus, phone, call, rest } = served;
    const { done } = await bus.serve();
    await expect(call('Reset')).rejects.toThrow('UnknownMethod');
    phone.traits.battery = 3;
    await expect(call(method)).rejects.toThrow(`${NAME}.Error.LowBattery`);
    phone.traits.battery = 80;
    expect(await call(method)).toBe('()');
    expect(await rest()).toEqual([['Rebooting', true]]);
    await call('Exit');
    await done;
    expect([phone.data.leftovers, phone.flags]).toEqual([[], flags]);
  });

  test("change channel with UBports' methods", async () => {
    await using served = await startServed();
    const { bench, bus, phone, call, until, rest } = served;
    await bench.tree.publish({ version: 7, channel: 'devel' });
    await bench.tree.publish({ version: 1, channel: 'elsewhere', device: 'flo' });
    await bench.tree.editChannels((channels) => (channels.secret = { ...channels.devel, hidden: true }));
    await bus.serve();
    expect(await call('GetChannels')).toBe("(['stable', 'devel'],)");
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    for (const channel of ['nonsense', 'elsewhere'])
      expect(await call('SetChannel', channel)).toBe('(false,)');
    expect(await call('GetChannel')).toBe("('stable',)");

    await call('SetBuild', 0);
    expect(await call('SetChannel', 'devel')).toBe('(true,)');
    expect([await call('GetChannel'), await call('GetBuild')]).toEqual(["('devel',)", '(0,)']);
    await call('ApplyUpdate');
    expect(await rest()).toEqual([['Applied', false]]);
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    await call('ApplyUpdate');
    expect((await until('Applied')).at(-1)).toEqual(['Applied', true]);
    expect([phone.build, await call('GetBuild')]).toEqual([7, '(7,)']);
  });

  test('are not given an update that was downloaded for what they had before', async () => {
    await using served = await startServed();
    const { bench, bus, phone, call, until } = served;
    await bench.tree.publish({ version: 1, channel: 'devel' });
    const first = await bus.serve();
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    await bench.slipway(['update', '--all', '--switch', 'devel']);
    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual([
      ['UpdateFailed', 1, expect.stringContaining('has changed')],
      ['Applied', false],
    ]);

    // A new service is still in the failure state, so it does not try.
    await call('Exit');
    await first.done;
    await bus.serve();
    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual([['Applied', false]]);
    expect(phone.runs).toHaveLength(1);
  });
});
