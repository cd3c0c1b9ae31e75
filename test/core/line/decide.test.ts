import { expect, test } from 'vitest';
import { decide } from '../../../core/line/decide.ts';

const ANY = { kind: 'production-reset' };
const because = (code) => ({ code, reason: `Because of ${code}.` });

const last = (record, more = {}) => ({ record, retry: false, beforeArming: false, ...more });
const PASSED = { outcome: 'reset', endedAt: '2026-03-04T05:06:07.000Z' };
const failed = (code) => ({ outcome: 'failed', error: { code, message: 'It broke.' } });

test.each([
  ['a new phone', ANY, undefined, undefined],
  ['a failed phone that is retried', ANY, last(failed('low-battery'), { retry: true }), undefined],
  [
    'a phone that an earlier arming cut short',
    ANY,
    last(failed('interrupted'), { beforeArming: true }),
    undefined,
  ],
])('the line starts %s', (_, order, lastJob, skip) => {
  expect(decide(order, lastJob, skip)).toBe('start');
});

test.each([
  [
    'on another port, even one that it has done',
    ANY,
    last(PASSED),
    because('other-port'),
    'excluded',
    'port',
  ],
  ['that the order is not for', ANY, undefined, because('other-model'), 'excluded', 'other-model'],
  ['that cannot be read', ANY, undefined, because('unreadable'), 'waiting', 'unreadable'],
  ['that it has installed', ANY, last(PASSED), because('has-ubuntu-touch'), 'done', 'already'],
  ['that is done', ANY, last(PASSED), undefined, 'done', '2026-03-04 05:06'],
  [
    'that is done, also on a retry',
    ANY,
    last(PASSED, { retry: true, beforeArming: true }),
    undefined,
    'done',
    'already',
  ],
  [
    'that may only share a serial with a wiped one',
    ANY,
    last(PASSED, { unproven: true }),
    undefined,
    'waiting',
    'recovery',
  ],
  [
    'that has the serial of an updated one',
    { kind: 'update' },
    last(PASSED, { unproven: true }),
    undefined,
    'done',
    'already',
  ],
  ['that failed', ANY, last(failed('low-battery'), { beforeArming: true }), undefined, 'failed', 'It broke'],
  ['that was cancelled on this line', ANY, last(failed('cancelled')), undefined, 'failed', 'retry'],
  ['whose job still runs', ANY, last({ outcome: null }), undefined, 'waiting', 'station'],
])('the line skips a phone %s', (_, order, lastJob, skip, standing, reason) => {
  expect(decide(order, lastJob, skip)).toMatchObject({ standing, reason: expect.stringContaining(reason) });
});
