import { expect, test } from 'vitest';
import { decide } from '../../../core/line/decide.ts';

const ANY = { order: { kind: 'production-reset' } };
const NARROW = { ...ANY, ports: ['1-1', 'A2'], models: ['mako'] };
const PHONE = { port: '1-1', model: 'mako' };

const last = (record, more = {}) => ({ record, retry: false, beforeArming: false, ...more });
const PASSED = { outcome: 'reset', endedAt: '2026-03-04T05:06:07.000Z' };
const failed = (code) => ({ outcome: 'failed', error: { code, message: 'It broke.' } });

test.each([
  ['a new phone', ANY, undefined, PHONE],
  ['a phone on a named slot', NARROW, undefined, { ...PHONE, port: '1-2', slot: 'A2' }],
  ['a failed phone that is retried', ANY, last(failed('low-battery'), { retry: true }), PHONE],
  [
    'a phone that an earlier arming cut short',
    ANY,
    last(failed('interrupted'), { beforeArming: true }),
    PHONE,
  ],
])('the line starts %s', (_, order, lastJob, phone) => {
  expect(decide(order, lastJob, phone)).toBe('start');
});

test.each([
  ['on another port', NARROW, undefined, { ...PHONE, port: '1-3' }, 'excluded', '1-3'],
  ['on no known port', NARROW, undefined, { model: 'mako' }, 'excluded', 'port is not known'],
  ['of another model', NARROW, undefined, { ...PHONE, model: 'sargo' }, 'excluded', 'sargo'],
  ['of no known model', NARROW, undefined, { port: '1-1' }, 'excluded', 'unknown'],
  ['that runs Android', ANY, undefined, { ...PHONE, unfit: 'Not Ubuntu Touch.' }, 'excluded', 'Not Ubuntu'],
  ['that cannot be read', NARROW, undefined, { port: '1-1', unreadable: 'Unlock it.' }, 'waiting', 'Unlock'],
  ['that is done', ANY, last(PASSED), PHONE, 'done', '2026-03-04 05:06'],
  [
    'that is done, also on a retry',
    ANY,
    last(PASSED, { retry: true, beforeArming: true }),
    PHONE,
    'done',
    'already',
  ],
  [
    'that may only share a serial with a wiped one',
    ANY,
    last(PASSED, { unproven: true }),
    PHONE,
    'waiting',
    'recovery',
  ],
  [
    'that has the serial of an updated one',
    { order: { kind: 'update' } },
    last(PASSED, { unproven: true }),
    PHONE,
    'done',
    'already',
  ],
  ['that failed', ANY, last(failed('low-battery'), { beforeArming: true }), PHONE, 'failed', 'It broke'],
  ['that was cancelled on this line', ANY, last(failed('cancelled')), PHONE, 'failed', 'retry'],
  ['whose job still runs', ANY, last({ outcome: null }), PHONE, 'waiting', 'station'],
])('the line skips a phone %s', (_, order, lastJob, phone, standing, reason) => {
  expect(decide(order, lastJob, phone)).toMatchObject({ standing, reason: expect.stringContaining(reason) });
});
