import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import dbus from 'dbus-native';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { hindranceToDownload } from '../../../core/monitor/auto-download.ts';
import { isMetered } from '../../../core/monitor/metered.ts';
import { Settings } from '../../../core/config/settings.ts';
import { BUS_PROGRAMS, startBus } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';
import { openStore } from '../../support/store.ts';

const NETWORK_MANAGER = 'org.freedesktop.NetworkManager';

function settingsOf(values = {}) {
  const settings = new Settings(openStore().database);
  for (const [key, value] of Object.entries(values)) settings.set(key, String(value));
  return settings;
}

afterEach(() => void vi.unstubAllEnvs());

test.skipIf(lacks(...BUS_PROGRAMS))('NetworkManager is asked, unless the setting decides', async () => {
  await using bus = await startBus();
  vi.stubEnv('DBUS_SYSTEM_BUS_ADDRESS', bus.env.DBUS_SYSTEM_BUS_ADDRESS);
  const settings = settingsOf();
  expect(await isMetered(settings)).toBe(false);

  let state = 0;
  const properties = { Metered: { type: 'u', access: 'read', get: () => state } } as const;
  await bus.listener.export(
    '/org/freedesktop/NetworkManager',
    dbus.defineInterface({ name: NETWORK_MANAGER, properties }),
  );
  await bus.listener.ownName(NETWORK_MANAGER);
  const answers = [];
  for (state of [0, 2, 4, 3, 1]) answers.push(await isMetered(settings));
  expect(answers).toEqual([false, false, false, true, true]);
  expect(await isMetered(settingsOf({ metered: 'no' }))).toBe(false);
});

test('a bus that is missing, or silent, counts as unmetered', async () => {
  const path = join(scratch(), 'bus');
  vi.stubEnv('DBUS_SYSTEM_BUS_ADDRESS', `unix:path=${encodeURI(path)}`);
  expect(await isMetered(settingsOf())).toBe(false);
  await using silent = createServer((socket) => socket.resume()).listen(path);
  const connected = once(silent, 'connection');
  expect(await isMetered(settingsOf())).toBe(false);
  await connected;
});

describe('an automatic download', () => {
  test.each([
    [{ metered: 'no' }, 50, undefined],
    [{ metered: 'yes' }, 50, 'metered'],
    [{ metered: 'yes', auto_download: 2 }, 50, undefined],
    [{ metered: 'no', auto_download: 0 }, 50, 'never'],
    [{ auto_download: 2, min_battery: 51 }, 50, 'battery'],
    [{ auto_download: 2, min_battery: 50 }, 50, undefined],
    [{ auto_download: 2, min_battery: 100 }, undefined, undefined],
  ])('with %j and a battery at %s is held back by: %s', async (values, battery, hindrance) => {
    expect(await hindranceToDownload(settingsOf(values), battery)).toBe(hindrance);
  });
});
