import { describe, expect, test } from 'vitest';
import { startBus } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';
import { SERVED_PROGRAMS, startServed } from './served.ts';

const STATUS = 'UpdateAvailableStatus';
const INVALID = [
  ['auto_download', '3'],
  ['auto_download', 'wifi'],
  ['auto_download', ''],
  ['min_battery', '101'],
  ['min_battery', '-1'],
  ['min_battery', '1.5'],
];

async function keepsTheRules({ call, rest }) {
  expect([await call('GetSetting', 'auto_download'), await call('GetSetting', 'foo')]).toEqual([
    "('1',)",
    "('',)",
  ]);
  const changes = [
    ['auto_download', '2'],
    ['min_battery', '0'],
    ['_mine', ''],
    ['__proto__', 'é\n= x'],
  ];
  await call('SetSetting', 'auto_download', '1');
  for (const pair of [...changes, ...changes, ...INVALID])
    expect(await call('SetSetting', ...pair)).toBe('()');
  expect(await rest()).toEqual(changes.map((pair) => ['SettingChanged', ...pair]));
  expect(await call('GetSetting', 'auto_download')).toBe("('2',)");
  expect(await call('GetSetting', '__proto__')).toBe("('é\\n= x',)");
}

describe.skipIf(lacks(...SERVED_PROGRAMS))('settings on the bus', () => {
  test('keep their rules in a scenario', async () => {
    await using bus = await startBus();
    await bus.serve(['--testing=no-update']);
    await keepsTheRules(bus.service);
  });

  test('keep their rules, and are one store with the command', async () => {
    await using served = await startServed();
    const { bench, bus, until } = served;
    await bus.serve();
    await keepsTheRules(served);
    expect((await bench.slipway(['settings', 'get', 'auto_download'])).records).toMatchObject([
      { value: '2' },
    ]);
    await bench.slipway(['settings', 'set', 'min_battery', '30']);
    expect(await until('SettingChanged')).toEqual([['SettingChanged', 'min_battery', '30']]);
    await bench.slipway(['settings', 'unset', 'auto_download']);
    expect(await until('SettingChanged')).toEqual([['SettingChanged', 'auto_download', '1']]);
  });

  test('hold back an automatic download on a low battery, but not one that is asked for', async () => {
    await using served = await startServed();
    const { bus, call, until, rest } = served;
    await bus.serve();
    await call('SetSetting', 'min_battery', '81');
    await call('CheckForUpdate');
    expect((await until(STATUS)).at(-1).slice(1)).toEqual([
      true,
      false,
      '2',
      expect.any(Number),
      '',
      expect.stringContaining('battery'),
    ]);
    await call('ForceAllowGSMDownload');
    expect(await rest()).toEqual([]);
    await call('DownloadUpdate');
    await until('UpdateDownloaded');
  });

  test('hold one back on a metered connection, until that is lifted for one download', async () => {
    await using served = await startServed();
    const { bench, bus, call, until } = served;
    await bus.serve();
    await call('SetSetting', 'metered', 'yes');
    const check = async (version) => {
      if (version) await bench.tree.publish({ version });
      await call('CheckForUpdate');
      const [, , downloading, , , , reason] = (await until(STATUS)).at(-1);
      return downloading || reason;
    };
    expect(await check()).toContain('metered');
    await call('ForceAllowGSMDownload');
    await until('UpdateDownloaded');
    await call('ForceAllowGSMDownload');
    expect(await check(3)).toBe(true);
    await until('UpdateDownloaded');
    expect(await check(4)).toContain('metered');
    await call('SetSetting', 'auto_download', '2');
    expect(await check()).toBe(true);
  });
});
