import { expect, test } from 'vitest';
import { whereaboutsOf } from '../../../core/monitor/whereabouts.ts';

const PORT = '1-1';
const SHARED = '0123456789ABCDEF';
const seenIn = (mode, serial, key = serial) => ({ key, serial, port: PORT, identities: [{ mode, serial }] });
const own = seenIn('booted', 'ABC123');
const shared = seenIn('booted', SHARED, `${SHARED}#1`);
const onUsb = (serial, port = PORT) => ({ port, serial, hasOwnSerial: serial !== SHARED, isRead: false });
const read = (serial, key) => ({ ...onUsb(serial), key, isRead: true });

test.each([
  ['nothing is on its port', own, [onUsb('XYZ', '1-2')], 'absent'],
  ['USB shows its own serial, on any port', own, [onUsb('abc123', '1-2')], 'here'],
  ['USB shows another serial', own, [onUsb('XYZ')], 'replaced'],
  ['USB shows a placeholder that it never had', own, [onUsb(SHARED)], 'replaced'],
  ['another phone with its serial has shown its ids', own, [read('ABC123', 'ABC123#2')], 'replaced'],
  [
    'its system, which was never seen, may have another serial',
    seenIn('recovery', 'R1'),
    [onUsb('XYZ')],
    'unproven',
  ],
  ['USB shows its placeholder', shared, [onUsb(SHARED)], 'unproven'],
  ['its placeholder is on another port', shared, [onUsb(SHARED, '1-2')], 'absent'],
  ['it has shown its ids', shared, [read(SHARED, `${SHARED}#1`)], 'here'],
  ['a phone like it has shown other ids', shared, [read(SHARED, `${SHARED}#2`)], 'replaced'],
  ['it has lost its port', { ...shared, port: undefined }, [onUsb(SHARED)], 'absent'],
])('where %s', (_, sought, occupants, expected) => {
  expect(whereaboutsOf(sought, occupants).is).toBe(expected);
});
