import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startBus } from '../../support/bus.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import { names, SERVED_PROGRAMS, startServed } from './served.ts';

const UTC = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/);
const APPLIED = [
  ['Rebooting', true],
  ['Applied', true],
];
const STATUS = 'UpdateAvailableStatus';

describe.skipIf(lacks(...SERVED_PROGRAMS))('an update over the bus', () => {
  test('is checked, downloaded, paused, resumed and applied on a practice phone', async () => {
    await using bus = await startBus();
    await bus.serve(['--practice-phones', '1']);
    const { call, until, rest, information } = bus.service;
    for (const method of ['DownloadUpdate', 'PauseDownload', 'CancelUpdate', 'ApplyUpdate'])
      await call(method);
    expect(await rest()).toEqual([['Applied', false]]);

    await call('SetSetting', 'download_limit', '10K');
    await call('CheckForUpdate');
    const waiting = [STATUS, true, false, '3', expect.any(Number), '', 'paused'];
    expect((await until(STATUS)).at(-1)).toEqual(waiting);
    await call('DownloadUpdate');
    expect(await until('UpdateProgress')).toEqual([['DownloadStarted'], ['UpdateProgress', 0, 0]]);
    await until('UpdateProgress', (percentage, eta) => percentage > 0 && eta > 0);
    expect(await call('PauseDownload')).toBe("('',)");
    await until('UpdatePaused');

    await call('SetSetting', 'download_limit', '0');
    await call('SetSetting', 'auto_download', '2');
    await call('CheckForUpdate');
    expect((await rest()).slice(2)).toEqual([waiting, ['UpdatePaused', expect.any(Number)]]);
    await call('DownloadUpdate');
    expect((await until('UpdateDownloaded')).slice(-2)).toEqual([
      ['UpdateProgress', 100, 0],
      ['UpdateDownloaded'],
    ]);
    expect(await information()).toMatchObject({ current_build_number: '1', target_build_number: '3' });

    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual(APPLIED);
    await call('CheckForUpdate');
    expect(await until(STATUS)).toEqual([[STATUS, false, false, '', 0, UTC, '']]);
    expect(await information()).toMatchObject({ current_build_number: '3', target_build_number: '3' });
  });

  test('downloads by itself but applies nothing, and a new service applies that build', async () => {
    await using served = await startServed();
    const { bench, bus, phone, image, call, until, rest, information } = served;
    writeFiles(phone.disk.data, { '.last_update': '' });
    utimesSync(join(phone.disk.data, '.last_update'), 1e9, 1e9);
    const first = await bus.serve([], { TZ: 'Asia/Tokyo' });
    const before = {
      current_build_number: '1',
      target_build_number: '-1',
      device_name: 'mako',
      channel_name: 'stable',
      last_update_date: '2001-09-09T01:46:40',
      version_detail: 'version=1',
      target_version_detail: '',
      last_check_date: '',
      system: 'old',
      data: 'kept',
      wipe_is_set: 'false',
      unfinished_job: '',
    };
    expect(await information()).toEqual(before);
    await call('CheckForUpdate');
    const signals = await until('UpdateDownloaded');
    const size = image.files[0].size + image.files[1].size;
    expect(signals[0]).toEqual([STATUS, true, true, '2', size, before.last_update_date, '']);
    expect(names(signals)).toEqual([STATUS, 'DownloadStarted', 'UpdateProgress', 'UpdateDownloaded']);
    const target = { target_build_number: '2', target_version_detail: 'version=2' };
    expect(await information()).toEqual({ ...before, ...target, last_check_date: UTC });
    await call('CheckForUpdate');
    expect(names(await until('UpdateDownloaded'))).toEqual([STATUS, 'UpdateDownloaded']);
    await call('Exit');
    await first.done;
    expect(phone).toMatchObject({ staged: [], reboots: [] });

    await bench.tree.publish({ version: 3 });
    await bus.serve();
    expect(await information()).toEqual({ ...before, last_check_date: UTC });
    await call('ApplyUpdate');
    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual(APPLIED);
    expect(phone.build).toBe(2);
    expect(bench.server.sent.get(image.files[0].path)).toBe(image.files[0].size);
    await rest();
    await call('ApplyUpdate');
    expect(await rest()).toEqual([['Applied', false]]);
  });

  test('counts failures in a row, and stays failed until the next check', async () => {
    await using served = await startServed();
    const { bench, bus, image, call, until, rest } = served;
    await bus.serve();
    bench.server.fault = ({ path }) => path === '/channels.json' && { body: '{}' };
    await call('CheckForUpdate');
    const distrust = expect.stringContaining('channels.json');
    expect(await until('UpdateFailed')).toEqual([
      [STATUS, false, false, '', 0, '', distrust],
      ['UpdateFailed', 1, distrust],
    ]);

    bench.server.fault = ({ path }) =>
      path === image.files[0].path && { body: Buffer.alloc(image.files[0].size) };
    await call('CheckForUpdate');
    expect((await until('UpdateFailed')).at(-1)).toEqual([
      'UpdateFailed',
      2,
      expect.stringContaining('checksum'),
    ]);
    const release = served.stall();
    await call('DownloadUpdate');
    await call('CancelUpdate');
    expect(await rest()).toEqual([]);

    await call('CheckForUpdate');
    await until('UpdateProgress', (percentage) => percentage > 10);
    await call('DownloadUpdate');
    expect(await call('CancelUpdate')).toBe("('',)");
    const cancelled = await rest();
    expect(names(cancelled)).not.toContain('DownloadStarted');
    expect(cancelled.at(-1)).toEqual(['UpdateFailed', 3, expect.stringContaining('cancelled')]);

    release();
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    served.phone.traits.battery = 3;
    await call('ApplyUpdate');
    expect(await until('Applied')).toEqual([
      ['UpdateFailed', 1, expect.stringContaining('battery')],
      ['Applied', false],
    ]);
  });

  test('joins a check that is under way, and cancels one with no failure', async () => {
    await using served = await startServed();
    const { bench, bus, call, until, rest } = served;
    await bus.serve();
    const { promise: resume, resolve } = Promise.withResolvers<void>();
    bench.server.fault = ({ path }) => path === '/channels.json' && { silentAfter: 0, resume };
    await call('CheckForUpdate');
    expect(await call('CancelUpdate')).toBe("('',)");
    expect(await rest()).toEqual([[STATUS, false, false, '', 0, '', 'The check was cancelled.']]);

    await call('SetSetting', 'auto_download', '0');
    for (const method of ['CheckForUpdate', 'CheckForUpdate', 'DownloadUpdate']) await call(method);
    resolve();
    expect((await until('UpdateDownloaded')).filter(([name]) => name === STATUS)).toHaveLength(1);
  });

  test('sees a job through after Exit, and answers for a phone that is away', async () => {
    await using served = await startServed();
    const { bus, phone, call, until, information } = served;
    const { done } = await bus.serve();
    const { promise: held, resolve } = Promise.withResolvers<void>();
    phone.onUpgrade = () => held;
    await call('CheckForUpdate');
    await until('UpdateDownloaded');
    await call('ApplyUpdate');
    await until('Rebooting');
    expect(await information()).toMatchObject({ current_build_number: '1', target_build_number: '2' });
    expect(await call('CancelUpdate')).toContain('being updated');
    await call('Exit');
    await bus.departed(1);
    resolve();
    expect((await done).status).toBe(0);
    expect(await served.bench.slipway(['history'])).toMatchObject({
      records: [{ outcome: 'updated', confirmed: true }],
    });
  });

  test('clamps a size beyond 32 bits, and keeps control characters off the bus', async () => {
    await using served = await startServed();
    const { bench, bus, call, until, information } = served;
    await bench.tree.editIndex(({ images: [image] }) => {
      image.files[0].size = 5 * 2 ** 30;
      image.version_detail = 'a=\0\u001b\ud800';
    });
    await bus.serve();
    await call('SetSetting', 'auto_download', '0');
    await call('CheckForUpdate');
    expect((await until(STATUS)).at(-1)).toEqual([STATUS, true, false, '2', 2 ** 31 - 1, '', 'paused']);
    expect((await information()).target_version_detail).toBe('a=\ufffd\ufffd\ufffd');
  });
});
