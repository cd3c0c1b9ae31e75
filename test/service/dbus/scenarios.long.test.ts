import { existsSync } from 'node:fs';
import { describe, test } from 'vitest';
import { BUS_PROGRAMS } from '../../support/bus.ts';
import { lacks } from '../../support/programs.ts';
import { DATE, offer, play, progress } from './scripted.ts';

/** The scripted download alone takes fifty seconds. */
const WHOLE_RUN = { timeout: 150_000 };

const progressFrom = (first) => Array.from({ length: 100 - first }, (_, at) => progress(first + at));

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
      expect(await until('UpdateDownloaded')).toEqual([...progressFrom(reached + 1), ['UpdateDownloaded']]);

      await call('CheckForUpdate');
      expect(await rest()).toEqual([offer(false), ['UpdateDownloaded']]);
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
});
