import { describe, expect, test } from 'vitest';
import { menuFor } from '../../electron/menu.ts';
import { searchPath } from '../../electron/platform.ts';
import { mayNavigate } from '../../electron/policy.ts';
import { noticeOf, progressOf, quitWarning } from '../../electron/workload.ts';

const at = (...running) => ({
  isRunning: true,
  record: { outcome: null, confirmed: false },
  progress: { running },
});
const ended = (outcome, confirmed = true) => ({
  isRunning: false,
  record: { outcome, confirmed },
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

test('a notification leads with failures, and tells unconfirmed from confirmed', () => {
  expect(noticeOf([ended('updated')])).toEqual({ title: '1 phone finished', body: '1 updated.' });
  expect(noticeOf([ended('updated'), ended('updated', false), ended('failed', false)])).toEqual({
    title: '1 phone failed',
    body: '1 updated, 1 updated but not confirmed, 1 failed.',
  });
});

test('a notification counts a finished wipe as a pass, though the phone cannot be read back', () => {
  const wiped = { ...ended('updated'), record: { outcome: 'updated', confirmed: false, data: 'wiped' } };
  expect(noticeOf([wiped]).body).toBe('1 updated.');
});

test('quitting is questioned in mid-job and with the line armed', () => {
  expect(quitWarning(0, false)).toBeUndefined();
  expect(quitWarning(0, true).message).toBe('The line is running.');
  expect(quitWarning(2, true).message).toBe('Slipway is working on 2 phones.');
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
  expect([menuFor('darwin', true)[0].role, menuFor('linux', true)[0].role]).toEqual(['appMenu', 'fileMenu']);
  expect(JSON.stringify(menuFor('linux', false))).toContain('toggleDevTools');
  expect(JSON.stringify(menuFor('linux', true))).not.toContain('toggleDevTools');
});

test("only macOS gets Homebrew's folders, and last", () => {
  expect(searchPath('darwin', '/usr/bin')).toBe('/usr/bin:/opt/homebrew/bin:/usr/local/bin');
  expect(searchPath('linux', '/usr/bin')).toBe('/usr/bin');
});
