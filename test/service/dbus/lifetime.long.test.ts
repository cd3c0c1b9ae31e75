import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { lacks } from '../../support/programs.ts';
import { SERVED_PROGRAMS, startServed } from './served.ts';

const APPLIED = [
  ['Rebooting', true],
  ['Applied', true],
];

describe.skipIf(lacks(...SERVED_PROGRAMS))('an update over the bus', () => {
  test('outlives its lifetime while it downloads, is paused or applies', async () => {
    await using served = await startServed();
    const { bus, phone, call, until } = served;
    const outlast = () => setTimeout(3500);
    const release = served.stall();
    const { done } = await bus.serve(['-C', bus.configuration('[dbus]\nlifetime: 3')]);
    await call('CheckForUpdate');
    await outlast();
    await call('PauseDownload');
    await outlast();
    release();
    await call('DownloadUpdate');
    await until('UpdateDownloaded');
    phone.onUpgrade = (line) => line === 'mount system' && outlast();
    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual(APPLIED);
    expect((await done).status).toBe(0);
  });
});
