import { describe, expect, test } from 'vitest';
import { knownAfter } from '../../../core/ledger/known/known-after.ts';
import { standingOf } from '../../../core/ledger/known/known.ts';
import { mostUrgent } from '../../../core/ledger/known/unfinished.ts';
import { eventsIn } from '../../../core/ota/evidence.ts';

const UPDATE = { kind: 'update' };
const WIPE = { kind: 'update', wipe: true };
const RESET = { kind: 'factory-reset' };

let made = 0;
const job = (order, more = {}) => ({
  key: `${made++}`,
  order,
  outcome: null,
  target: 3,
  channel: 'stable',
  ...more,
});
const began = (order, isBooted = false) => ({ type: 'job-began', job: job(order), isBooted });
const failed = (order, more = {}) => ({
  type: 'job-changed',
  job: job(order, { outcome: 'failed', error: {}, ...more }),
});
const passed = (order, more = {}) => ({
  type: 'job-changed',
  job: job(order, { outcome: 'updated', ...more }),
});
const run = (more = {}) => ({
  updates: true,
  full: true,
  wipe: false,
  adbAfter: 'on',
  from: 1,
  target: 3,
  ...more,
});
const committed = (more = {}) => ({ type: 'committed', expected: run(more) });
const ended = (system, data) => ({ type: 'run-ended', left: { system, data } });
const event = (type, more = {}) => ({ type, ...more });
const booted = (otherSystem = false) => event('seen-booted', { installed: {}, otherSystem });
const wrote = (system, data) => event('write-began', { system, data });
const after = (...events) => events.reduce(knownAfter, {});
const words = (known) => Object.values(standingOf(known)).join(' ');

const BROKEN = [began(WIPE), committed({ wipe: true }), ended('unknown', 'wiped'), failed(WIPE)];
const DONE = [began(WIPE), committed({ wipe: true }), ended('new', 'wiped'), passed(WIPE)];
const STOPPED_AFTER_WIPE = [began(WIPE), event('wiped'), failed(WIPE)];

test.each([
  ['nothing is known', [], 'old kept false'],
  ['a commit', [committed()], 'unknown kept false'],
  ['the commit of a wipe', [committed({ updates: false, wipe: true })], 'old unknown true'],
  ['commands that wait', [committed({ wipe: true }), event('commands-wait')], 'old unknown true'],
  ['commands taken back', [committed({ wipe: true }), event('commands-removed')], 'old kept false'],
  [
    'a wipe seen to finish in a run that was not',
    [committed({ wipe: true }), event('run-wiped')],
    'unknown wiped false',
  ],
  ['a run that nobody saw', [committed({ wipe: true }), event('run-missed')], 'unknown unknown false'],
  ['that phone starts', [committed(), event('run-missed'), booted()], 'old kept false'],
  ["another program's wipe", [...DONE, event('seen-cache', { hasWipe: true })], 'new unknown true'],
  ['a job that ended well', DONE, 'new wiped false'],
  ['the job after it', [...DONE, began(WIPE)], 'old kept false'],
  ['the job after one that failed', [...BROKEN, began(WIPE)], 'unknown wiped false'],
  ['a third job', [...BROKEN, began(WIPE), failed(WIPE), began(UPDATE)], 'unknown wiped false'],
  ['a dismissal', [...BROKEN, event('dismissed')], 'unknown wiped false'],
  ['a half-written system that starts', [...BROKEN, booted()], 'unknown wiped false'],
  ['Android put back by other means', [...BROKEN, booted(true)], 'old wiped false'],
  [
    'a delta on a half-written system',
    [...BROKEN, committed({ full: false }), ended('new', 'kept')],
    'unknown wiped false',
  ],
  ['a full image on it', [...BROKEN, committed(), ended('new', 'kept')], 'new wiped false'],
  [
    'a wipe of a phone that may have been used since its last',
    [...STOPPED_AFTER_WIPE, began(WIPE)],
    'old unknown false',
  ],
  ['an update of one that has been', [...STOPPED_AFTER_WIPE, began(UPDATE, true)], 'old kept false'],
  ['a write of firmware', [wrote(true, false)], 'unknown kept false'],
  [
    'a format, and then a wipe that waits',
    [wrote(false, true), event('wiped'), committed({ wipe: true })],
    'unknown wiped true',
  ],
  ['a refused write', [wrote(true, true), event('write-refused', { before: {} })], 'old kept false'],
])('how a phone stands after %s', (_, events, standing) => {
  expect(words(after(...events))).toBe(standing);
});

describe('the unfinished order', () => {
  const UPGRADE = { kind: 'update', upgrade: true };
  test.each([
    ['a job that runs', [began(WIPE)], WIPE],
    ['the same order, done', [failed(WIPE), passed(WIPE)], undefined],
    ['a plain update after a wipe', [failed(WIPE), passed(UPDATE)], WIPE],
    ['a second failure', [failed(WIPE), failed(UPDATE)], WIPE],
    [
      'a wipe that was only staged',
      [failed(WIPE), passed({ ...WIPE, noApply: true }, { outcome: 'staged' })],
      WIPE,
    ],
    ['a wipe with an update after a reset', [failed(RESET), passed(WIPE)], undefined],
    [
      'a factory reset after a production reset',
      [failed({ kind: 'production-reset' }), passed(RESET)],
      { kind: 'production-reset' },
    ],
    ['the same build by another path', [failed({ ...UPDATE, filter: 'full' }), passed(UPDATE)], undefined],
    ['an update within the old release', [failed(UPGRADE, { channel: 'next' }), passed(UPDATE)], UPGRADE],
    ['a dismissal', [failed(WIPE), event('dismissed')], undefined],
    [
      'many other failures',
      [failed(WIPE), ...[1, 2, 3, 4, 5, 6].map((revision) => failed({ ...UPDATE, revision }))],
      WIPE,
    ],
  ])('after %s', (_, events, order) => {
    expect(mostUrgent(after(...events).unfinished ?? [])?.order).toEqual(order);
  });
});

describe('a look at a phone that nobody watched', () => {
  const DONE_LOG = 'Formatting: system\nApplying update: a\nDone upgrading';
  const FULL = 'format system\nupdate version-3.tar.xz version-3.tar.xz.asc';
  const look = (mode, upgrader = {}, installed = {}) => ({
    mode,
    installed,
    otherSystem: false,
    upgrader: { visible: true, log: '', ...upgrader },
  });
  const WIPED = { expected: run({ wipe: true, machineId: 'a' }) };
  test.each([
    ["another program's run", {}, look('recovery', { running: true, applying: FULL }), 'unknown kept false'],
    ["another program's wipe", {}, look('booted', { pending: 'format data' }), 'old unknown true'],
    [
      'a run that stopped',
      {},
      look('recovery', { applying: FULL, log: 'Formatting: system\ntar: error' }),
      'unknown kept false',
    ],
    ['a cache that is not mounted', WIPED, look('recovery', { visible: false }), 'unknown unknown true'],
    [
      'commands that still wait',
      { expected: run() },
      look('booted', { pending: FULL }, { build: 1 }),
      'old kept false',
    ],
    [
      'commands that were never committed',
      WIPED,
      look('booted', { draft: true }, { build: 1 }),
      'old kept false',
    ],
    ['the new build', { expected: run() }, look('booted', { log: DONE_LOG }, { build: 3 }), 'new kept false'],
    [
      'the old build',
      { expected: run() },
      look('booted', { log: DONE_LOG }, { build: 1 }),
      'unknown kept false',
    ],
    [
      'a new machine id',
      WIPED,
      look('booted', { log: DONE_LOG }, { build: 3, machineId: 'b' }),
      'new wiped false',
    ],
    [
      'the same machine id',
      WIPED,
      look('booted', { log: DONE_LOG }, { build: 3, machineId: 'a' }),
      'new kept false',
    ],
    [
      'a cache that hides the wipe',
      WIPED,
      look('booted', { visible: false }, { build: 1, machineId: 'a' }),
      'unknown unknown true',
    ],
  ])('shows %s', (_, known, seen, standing) => {
    expect(words(eventsIn(known, seen).reduce(knownAfter, known))).toBe(standing);
  });
});
