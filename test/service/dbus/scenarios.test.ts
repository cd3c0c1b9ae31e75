import { describe, test } from 'vitest';
import { BUS_PROGRAMS, startBus } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';
import { DATE, offer, play, progress } from './scripted.ts';

const NO_NETWORK = 'You need some network for downloading.';

describe.skipIf(lacks(...BUS_PROGRAMS)).concurrent('--testing', () => {
  test('a cancelled download starts again from nothing', async ({ expect }) => {
    await using bus = await play('update-auto-success');
    const { call, until, rest } = bus.service;
    await call('CheckForUpdate');
    await until('UpdateProgress', (percentage) => percentage === 1);
    await call('CheckForUpdate');
    expect((await until('UpdateAvailableStatus')).at(-1)).toEqual(offer(true));
    expect(await call('CancelUpdate')).toBe("('',)");
    expect((await until('UpdateFailed')).at(-1)).toEqual([
      'UpdateFailed',
      1,
      expect.stringContaining('cancel'),
    ]);
    await call('DownloadUpdate');
    expect(await rest()).toEqual([]);
    await call('CheckForUpdate');
    expect(await until('UpdateProgress')).toEqual([offer(true), ['DownloadStarted'], progress(0)]);
  });

  test.for([
    [
      'update-failed',
      ['DownloadUpdate', '()'],
      ['CheckForUpdate', '()', offer(false, NO_NETWORK), ['UpdateFailed', 9, NO_NETWORK]],
      ['DownloadUpdate', '()', ['UpdateFailed', 10, 'mock service failed']],
      ['CancelUpdate', "('',)"],
      ['CheckForUpdate', '()', offer(false)],
      ['Reset', '()'],
      ['CheckForUpdate', '()', offer(false, NO_NETWORK), ['UpdateFailed', 9, NO_NETWORK]],
    ],
    [
      'fail-apply',
      ['CheckForUpdate', '()', offer(false), ['UpdateDownloaded']],
      ['ApplyUpdate', '()', ['Applied', false]],
    ],
    [
      'fail-resume',
      ['CheckForUpdate', '()', offer(false), ['UpdatePaused', 42]],
      ['DownloadUpdate', '()', ['UpdateFailed', 9, NO_NETWORK]],
    ],
    [
      'fail-pause',
      ['CheckForUpdate', '()', offer(true), ['UpdateProgress', 10, 0]],
      ['PauseDownload', "('no no, not now',)"],
    ],
    [
      'no-update',
      ['CheckForUpdate', '()', ['UpdateAvailableStatus', false, false, '', 0, DATE, '']],
      ['DownloadUpdate', '()'],
    ],
  ])('%s follows its script', async ([scenario, ...steps], { expect }) => {
    await using bus = await play(scenario);
    const { call, until, rest } = bus.service;
    for (const [method, reply, ...signals] of steps) {
      expect(await call(method)).toBe(reply);
      const first = signals.length > 0 ? await until(signals[0][0]) : [];
      expect([...first, ...(await rest())]).toEqual(signals);
    }
  });

  test('resuming repeats no percentage, and Reset ends the download', async ({ expect }) => {
    await using bus = await play('update-auto-success');
    const { call, until, rest, information } = bus.service;
    await call('CheckForUpdate');
    await until('UpdateProgress');
    await call('PauseDownload');
    const [, reached] = (await until('UpdatePaused')).at(-1);
    await call('DownloadUpdate');
    expect(await until('UpdateProgress')).toEqual([progress(reached + 1)]);

    await call('Reset');
    await rest();
    expect(await information()).toMatchObject({ target_build_number: '-1' });
    await call('CheckForUpdate');
    expect(await until('UpdateProgress')).toEqual([offer(true), ['DownloadStarted'], progress(0)]);
  });

  test('more-info tells of its phone', async ({ expect }) => {
    await using bus = await play('more-info');
    expect(await bus.service.information()).toEqual({
      current_build_number: '45',
      target_build_number: '53',
      device_name: 'nexus11',
      channel_name: 'daily-proposed',
      last_update_date: '2099-08-01 04:45:45',
      last_check_date: '2099-08-01 04:45:00',
      version_detail: 'ubuntu=123,mako=456,custom=789',
    });
  });

  test('an unknown scenario is a wrong call', async ({ expect }) => {
    await using bus = await startBus();
    const { status, stderr } = await bus.start(['--testing=nonsense']).done;
    expect([status, stderr]).toEqual([2, expect.stringContaining('update-auto-success')]);
  });
});
