import { describe, expect, test } from 'vitest';
import * as prompts from '../../../core/job/prompts.ts';
import { TIMINGS } from '../../../core/job/timings.ts';
import { judge } from '../../../core/ota/judge.ts';
import { NOTHING_SEEN, observe } from '../../../core/ota/observation.ts';
import { effectsIn, failureIn } from '../../../core/ota/upgrader-log.ts';

const LIMITS = { ...TIMINGS, bootMs: 300_000, runMs: 1_800_000 };
const payloads = ['rootfs', 'version'].map((name) => ({ name, bytes: 1 }));
const UPDATE = { target: 3, from: 1, updates: true, full: true, wipe: false, adbAfter: 'on', payloads };
const WIPE = { ...UPDATE, wipe: true, adbAfter: 'off' };
const RESET = { from: 1, updates: false, full: false, wipe: true, adbAfter: 'off', payloads: [] };

const STARTED = 'System Image Upgrader for Ubuntu Touch\nLoading keyring: a';
const FORMATTED = `${STARTED}\nFormatting: system\nFormatting: data`;
const HALF_WAY = `${FORMATTED}\nApplying update: rootfs`;
const AT_LAST = `${HALF_WAY}\nApplying update: version`;
const DONE = `${AT_LAST}\nDone upgrading...`;

const present = (place, connection, upgrader, installed = {}) => ({
  place,
  connection,
  installed,
  otherCache: false,
  upgrader: {
    installed: place === 'recovery',
    running: false,
    migrating: false,
    visible: true,
    draft: false,
    log: '',
    ...upgrader,
  },
});
const recovery = (upgrader = {}) => present('recovery', 'second', upgrader);
const running = (log) => recovery({ running: true, applying: '', log });
const stopped = (log) => recovery({ applying: '', log });
const booted = (build, upgrader = {}, connection = 'third') =>
  present('booted', connection, upgrader, { build });
const away = { place: 'away' };

/** What `judge` says once the last of the looks has lasted so long. */
function verdictOn(expected, looks, seconds, start = {}) {
  const seen = looks.reduce((so, look) => observe(so, look, 0), {
    ...NOTHING_SEEN,
    askedOn: 'first',
    ...start,
  });
  return judge(expected, seen, looks.at(-1), seconds * 1000, LIMITS);
}

const waits = (ask?) => ({ action: 'wait', ask });
const done = (confirmed) => ({ action: 'done', confirmed });
const fails = (code, left?) => ({ action: 'fail', error: expect.objectContaining({ code }), left });
const UNKNOWN = fails('outcome-unknown');
const UNTOUCHED = { system: 'old', data: 'kept' };

describe('judge', () => {
  test.each([
    ['a quiet log while the upgrader runs', UPDATE, [running(HALF_WAY)], 500, waits()],
    ['a log that stays quiet for long', UPDATE, [running(HALF_WAY)], 700, waits(prompts.QUIET_RECOVERY)],
    ['a run that never moves again', UPDATE, [running(HALF_WAY)], 1900, UNKNOWN],
    ['a migration before the upgrader', UPDATE, [recovery({ migrating: true, pending: '' })], 500, waits()],
    ['one look that misses the process', UPDATE, [running(HALF_WAY), stopped(HALF_WAY)], 1, waits()],
    ['a process that was never seen', UPDATE, [stopped(HALF_WAY)], 10, waits()],
    [
      'a stop after the format',
      UPDATE,
      [running(HALF_WAY), stopped(`${HALF_WAY}\ntar: error`)],
      2,
      fails('upgrader-failed', { system: 'unknown', data: 'kept' }),
    ],
    [
      'a stop before any change',
      WIPE,
      [stopped(`${STARTED}\nInvalid signature`)],
      2,
      fails('phone-distrusts-server', UNTOUCHED),
    ],
    [
      'a third-party recovery',
      UPDATE,
      [recovery({ installed: false, pending: '' })],
      0,
      fails('wrong-recovery'),
    ],
    ['a recovery with another cache', UPDATE, [recovery()], 20, fails('cache-unusable')],
    ['an old log beside waiting commands', RESET, [recovery({ pending: '', log: DONE }), away], 10, waits()],
    ['a finished recovery', UPDATE, [recovery({ log: DONE })], 5, waits()],
    [
      'a finished recovery that stays',
      UPDATE,
      [recovery({ log: DONE })],
      20,
      { action: 'reboot', into: 'booted' },
    ],
    ['the new build', UPDATE, [running(HALF_WAY), away, booted(3)], 0, done(true)],
    ['the new build after a recovery with no adb', UPDATE, [away, booted(3)], 0, done(true)],
    [
      'the old build after a run',
      UPDATE,
      [running(HALF_WAY), booted(1)],
      0,
      fails('wrong-build', { system: 'unknown', data: 'kept' }),
    ],
    [
      'the new build, with a file left out',
      UPDATE,
      [booted(3, { log: `Skipping missing file: rootfs\n${DONE}` })],
      0,
      fails('upgrader-failed', { system: 'unknown', data: 'kept' }),
    ],
    ['the same build, with no sign of the wipe', { ...WIPE, from: 3 }, [away, booted(3)], 0, UNKNOWN],
    [
      'a phone that does not restart',
      UPDATE,
      [booted(1, { pending: '' }, 'first')],
      20,
      waits(prompts.HOLD_KEYS),
    ],
    ['a restart that skipped recovery', UPDATE, [away, booted(1, { pending: '' })], 0, fails('wrong-build')],
    ['a phone that is not seen in recovery', UPDATE, [away], 60, waits(prompts.UNSEEN_RECOVERY)],
    ['the same after a real run would have ended', WIPE, [away], 1900, UNKNOWN],
    ['a power cut after the format', WIPE, [running(FORMATTED), away], 20, waits(prompts.LEFT_RECOVERY)],
    ['the same, for good', WIPE, [running(FORMATTED), away], 400, UNKNOWN],
    ['a wipe that was seen to finish', WIPE, [running(DONE), away], 0, done(false)],
    ['a wipe that left in its last payload', WIPE, [running(AT_LAST), away], 5, done(false)],
    ['the same, after it was seen to stop', WIPE, [running(AT_LAST), stopped(AT_LAST), away], 400, UNKNOWN],
    ['the same, after an error', WIPE, [running(`${AT_LAST}\ntar: write error`), away], 400, UNKNOWN],
    [
      'the same, after a warning',
      WIPE,
      [running(`${AT_LAST}\ntar: time is in the future`), away],
      5,
      done(false),
    ],
    ['the same, where no process can be seen', WIPE, [stopped(AT_LAST), away], 5, done(false)],
    [
      'a wipe in its last payload, where only adb went down',
      WIPE,
      [running(AT_LAST), { place: 'adb-down' }],
      5,
      waits(),
    ],
    [
      'a reset that was seen to finish',
      RESET,
      [running('Formatting: data\nDone upgrading...'), away],
      0,
      done(true),
    ],
    ['a reset that left before its end', RESET, [running('Formatting: data'), away], 400, UNKNOWN],
    ['a finished phone that never starts', UPDATE, [running(DONE), away], 400, UNKNOWN],
    [
      'another phone in its place',
      UPDATE,
      [running(HALF_WAY), { place: 'replaced' }],
      5,
      waits(prompts.OTHER_PHONE),
    ],
    ['the same, for good', UPDATE, [running(HALF_WAY), { place: 'replaced' }], 60, UNKNOWN],
    ['a locked screen', UPDATE, [away, { place: 'screen-locked' }], 5, waits(prompts.UNLOCK_SCREEN)],
  ])('on %s', (_, expected, looks, seconds, verdict) => {
    expect(verdictOn(expected, looks, seconds)).toMatchObject(verdict);
  });

  test('asks for recovery once more where only the cable may have gone', () => {
    const looks = [away, booted(1, { pending: '' })];
    expect(verdictOn(UPDATE, looks, 0, { mayAskAgain: true })).toEqual({
      action: 'reboot',
      into: 'recovery',
    });
  });

  test('gives a phone that starts only into recovery one try', () => {
    expect(verdictOn(UPDATE, [recovery({ log: DONE })], 2, { sentToSystem: true })).toMatchObject({
      error: { code: 'does-not-start' },
    });
  });
});

test.each([
  ['', 'unknown', 'unknown', 'upgrader-failed'],
  [`${STARTED}\nKeyring expired`, 'old', 'kept', 'phone-clock'],
  [`${STARTED}\nFormatting: system`, 'unknown', 'kept', 'upgrader-failed'],
  [FORMATTED, 'unknown', 'unknown', 'upgrader-failed'],
  [`${HALF_WAY}\nInvalid signature`, 'unknown', 'wiped', 'upgrader-failed'],
])('a wipe whose log stops at %j left the system %s and the data %s', (log, system, data, code) => {
  expect([effectsIn(log, WIPE), failureIn(log, WIPE).code]).toEqual([{ system, data }, code]);
});
