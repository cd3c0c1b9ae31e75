import { existsSync } from 'node:fs';
import { describe, test } from 'vitest';
import { BUS_PROGRAMS, startBus } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';

const DATE = '1983-09-13T12:13:14';
const NO_NETWORK = 'You need some network for downloading.';
/** The scripted download alone takes fifty seconds. */
const WHOLE_RUN = { timeout: 150_000 };

const offer = (downloading, reason = '') => [
  'UpdateAvailableStatus',
  true,
  downloading,
  '42',
  1337 * 2 ** 20,
  DATE,
  reason,
];
const progress = (percentage) => ['UpdateProgress', percentage, 50 - percentage / 2];
const progressFrom = (first) => Array.from({ length: 101 - first }, (_, at) => progress(first + at));

async function play(scenario) {
  const bus = await startBus();
  await bus.serve([`--testing=${scenario}`]);
  return bus;
}

describe.skipIf(lacks(...BUS_PROGRAMS)).concurrent('--testing', () => {
  test(
    'update-auto-success downloads by itself, pauses, resumes and applies',
    WHOLE_RUN,
    async ({ expect }) => {
      await using bus = await play('update-auto-success');
      const { call, until, rest, information } = bus.service;
      expect(await information()).toMatchObject({ target_build_number: '-1', last_check_date: '' });
      await call('CheckForUpdate');
      expect(await until('UpdateProgress')).toEqual([offer(true), ['DownloadStarted'], progress(0)]);

      expect(await call('PauseDownload')).toBe("('',)");
      const [, reached] = (await until('UpdatePaused')).at(-1);
      await call('CheckForUpdate');
      expect(await rest()).toEqual([offer(false, 'paused'), ['UpdatePaused', reached]]);
      await call('DownloadUpdate');
      expect(await until('UpdateDownloaded')).toEqual([...progressFrom(reached), ['UpdateDownloaded']]);

      await call('CheckForUpdate');
      expect(await rest()).toEqual([offer(false), progress(100), ['UpdateDownloaded']]);
      await call('ApplyUpdate');
      expect(await rest()).toEqual([
        ['Rebooting', true],
        ['Applied', true],
      ]);
      expect(await information()).toMatchObject({ target_build_number: '42', last_update_date: DATE });
      expect(existsSync(bus.env.SLIPWAY_HOME)).toBe(false);
    },
  );

  test('update-manual-success waits for DownloadUpdate', WHOLE_RUN, async ({ expect }) => {
    await using bus = await play('update-manual-success');
    const { call, until, rest } = bus.service;
    for (const method of ['DownloadUpdate', 'PauseDownload', 'CancelUpdate', 'CheckForUpdate'])
      await call(method);
    expect(await until('UpdateAvailableStatus')).toEqual([offer(false)]);
    await call('ApplyUpdate');
    expect(await rest()).toEqual([['Applied', false]]);
    await call('DownloadUpdate');
    expect(await until('UpdateDownloaded')).toEqual([
      ['DownloadStarted'],
      ...progressFrom(0),
      ['UpdateDownloaded'],
    ]);
    await call('ApplyUpdate');
    expect(await rest()).toContainEqual(['Applied', true]);
  });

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
      ['CheckForUpdate', '()', offer(false, NO_NETWORK), ['UpdateFailed', 9, NO_NETWORK]],
      ['CancelUpdate', "('',)"],
      ['CheckForUpdate', '()', offer(false)],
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

  test('an unknown scenario is a wrong call', async ({ expect }) => {
    await using bus = await startBus();
    const { status, stderr } = await bus.start(['--testing=nonsense']).done;
    expect([status, stderr]).toEqual([2, expect.stringContaining('update-auto-success')]);
  });
});
