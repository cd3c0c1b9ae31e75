import { describe, expect, test } from 'vitest';
import { problemOf, SlipwayError } from '../../core/errors.ts';
import { loadTranslator } from '../../core/text/load-translator.ts';
import { english } from '../../core/text/message.ts';
import { menuFor } from '../../electron/menu.ts';
import { searchPath } from '../../electron/platform.ts';
import { mayNavigate } from '../../electron/policy.ts';
import { quitWarning } from '../../electron/quit-warning.ts';
import { noticeOf, progressOf } from '../../electron/workload.ts';

const at = (...running) => ({
  isRunning: true,
  record: { outcome: null, confirmed: false },
  progress: { running },
});
const ended = (outcome, confirmed = true, more = {}) => ({
  isRunning: false,
  record: { outcome, confirmed, order: { kind: 'update' }, ...more },
  progress: { running: [] },
});

describe('taskbar progress', () => {
  test('is removed where nothing runs', () => {
    expect([progressOf([]), progressOf([ended('updated')])]).toEqual([-1, -1]);
  });

  test('rises through the stages, and stays under 1', () => {
    const steps = [
      at({ stage: 'checking' }),
      at({ stage: 'downloading', done: 5, total: 10 }, { stage: 'pushing', done: 0, total: 0 }),
      at({ stage: 'pushing', done: 9, total: 10 }),
      ...['verifying', 'rebooting', 'applying', 'confirming'].map((stage) => at({ stage })),
    ].map((job) => progressOf([job]));
    expect(steps).toEqual([...new Set(steps)].sort());
    expect(steps.at(-1)).toBeLessThan(1);
  });

  test('counts a phone that has ended as whole', () => {
    expect(progressOf([ended('failed'), at({ stage: 'checking' })])).toBe(0.5);
  });
});

function notice(...batch) {
  const { title, body } = noticeOf(batch);
  return [english(title), english(body)];
}

test('a notification leads with failures, and tells them from what is cancelled or not confirmed', () => {
  const failed = (code) => ended('failed', false, { error: problemOf(new SlipwayError(code, 'No.')) });
  expect(notice(ended('updated'), failed('cancelled'))).toEqual([
    '2 phones finished',
    'Updated: 1, Cancelled: 1',
  ]);
  expect(notice(ended('updated'), ended('updated', false), failed('network'), ended('updated'))).toEqual([
    '1 phone failed',
    'Updated: 2, Not confirmed: 1, Failed: 1',
  ]);
});

describe('the question before quitting', () => {
  const job = (serial, more) => ({
    record: { serial, system: 'old', data: 'kept', stageSeconds: { checking: 1 }, ...more },
  });
  const details = (...jobs) => quitWarning(jobs, false).details.map(english);

  test('is asked only in mid-job and with the line armed', () => {
    expect(quitWarning([], false)).toBeUndefined();
    expect(english(quitWarning([], true).message)).toBe('The line is running.');
    expect(english(quitWarning([job('A'), job('B')], true).message)).toBe('Slipway is working on 2 phones.');
  });

  test.each([
    [{ stageSeconds: { flashing: 0 } }],
    [{ system: 'unknown' }],
    [{ data: 'unknown' }],
    [{ data: 'wiped' }],
  ])('says that a phone with %j may not start', (more) => {
    expect(details(job('A', more))).toEqual([expect.stringMatching(/: A\. .*may not start/)]);
  });

  test('names the phones of each kind, the worst first', () => {
    const installing = Array.from({ length: 8 }, (_, at) =>
      job(`B${at}`, { system: 'unknown', awaited: 'updated' }),
    );
    expect(details(job('A'), ...installing, job('C', { system: 'unknown' }))).toEqual([
      expect.stringContaining('being changed: C.'),
      expect.stringContaining('by themselves: B0, B1, B2, B3, B4, B5 and 2 more.'),
      expect.stringContaining('their data: A.'),
    ]);
  });
});

test.each([
  ['http://127.0.0.1:8000/#history', true],
  ['http://127.0.0.1:8001/', false],
  ['http://127.0.0.1:8000/metrics', false],
  ['http://127.0.0.1:8000@example.com/', false],
  ['blob:http://127.0.0.1:8000/1234', false],
  ['file:///', false],
  ['not an address', false],
])('navigating to %s: %s', (target, allowed) => {
  expect(mayNavigate('http://127.0.0.1:8000/#token=x', target)).toBe(allowed);
});

test('the menu suits the system, and has developer tools only in a clone', () => {
  expect([menuFor('darwin', true, english)[0].role, menuFor('linux', true, english)[0].role]).toEqual([
    'appMenu',
    'fileMenu',
  ]);
  expect(JSON.stringify(menuFor('linux', false, english))).toContain('toggleDevTools');
  expect(JSON.stringify(menuFor('linux', true, english))).not.toContain('toggleDevTools');
});

test("the menu is in the window's language", async () => {
  const { say } = await loadTranslator('de');
  const labels = menuFor('linux', true, say).map(({ label }) => label);
  expect(labels).toEqual(['Datei', 'Bearbeiten', 'Ansicht', 'Fenster', 'Hilfe']);
});

test("only macOS gets Homebrew's folders, and last", () => {
  expect(searchPath('darwin', '/usr/bin')).toBe('/usr/bin:/opt/homebrew/bin:/usr/local/bin');
  expect(searchPath('linux', '/usr/bin')).toBe('/usr/bin');
});
