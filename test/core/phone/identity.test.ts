import { expect, test } from 'vitest';
import { areTwoLinks, isPlaceholder, recognise } from '../../../core/phone/identity.ts';

const OWN = { mode: 'booted', serial: 'A1', ownSerial: true, port: '1-1', product: 'mako', machineId: 'm' };
const SHARED = { ...OWN, serial: '0123456789ABCDEF', ownSerial: false };
const inRecovery = (phone, more = {}) => ({ ...phone, mode: 'recovery', machineId: undefined, ...more });

test.each([
  ['its machine id on another port', SHARED, { ...SHARED, port: '2-1' }, false, true],
  ['another machine id under its serial', OWN, { ...OWN, machineId: 'n' }, true, false],
  ['a built-in machine id under another serial', OWN, { ...OWN, serial: 'B' }, true, false],
  [
    'its cache id after a wipe',
    { ...SHARED, cacheId: 'c' },
    { ...SHARED, machineId: 'n', cacheId: 'c' },
    true,
    true,
  ],
  ['another cache id in recovery', { ...OWN, cacheId: 'c' }, inRecovery(OWN, { cacheId: 'd' }), true, false],
  ['its own serial on another port', OWN, inRecovery(OWN, { port: '2-1' }), false, true],
  ['a new serial on its port, after a restart', OWN, inRecovery(SHARED), true, true],
  ['the same with no restart', OWN, inRecovery(SHARED), false, false],
  ['the same with another model', OWN, inRecovery(SHARED, { product: 'sargo' }), true, false],
  ['a placeholder on another port', SHARED, inRecovery(SHARED, { port: '2-1' }), true, false],
  ["a recovery's own name for the model", OWN, inRecovery(OWN, { product: 'occam' }), true, true],
  [
    'a recovery with a cache of its own',
    { ...OWN, cacheId: 'c' },
    inRecovery(OWN, { cacheId: null }),
    true,
    true,
  ],
  [
    'the same on another port',
    { ...OWN, cacheId: 'c' },
    inRecovery(OWN, { cacheId: null, port: '2-1' }),
    true,
    false,
  ],
  [
    'the same under a placeholder',
    { ...SHARED, cacheId: 'c' },
    inRecovery(SHARED, { cacheId: null }),
    true,
    false,
  ],
  [
    'a cache that has lost its id',
    inRecovery(OWN, { cacheId: 'c' }),
    inRecovery(OWN, { cacheId: null }),
    true,
    false,
  ],
])('a connection that shows %s', (_, known, seen, restarting, same) => {
  expect(recognise([known], seen, { restart: restarting ? 'recent' : undefined }) === 'same').toBe(same);
});

const inBootloader = (phone, more = {}) => ({
  ...phone,
  mode: 'bootloader',
  product: undefined,
  machineId: undefined,
  ...more,
});
const NUMBERED = { ...SHARED, hardwareSerial: 'H1' };

test.each([
  ['nothing against it', SHARED, inBootloader(SHARED), {}, 'same'],
  ['the same, too late', SHARED, inBootloader(SHARED), { restart: 'late' }, 'doubtful'],
  ['the same, with no restart', SHARED, inBootloader(SHARED), { restart: undefined }, 'doubtful'],
  ['its own serial, however late', OWN, inBootloader(OWN), { restart: 'late' }, 'same'],
  ['another serial of its own', OWN, inBootloader(OWN, { serial: 'B' }), {}, 'doubtful'],
  [
    "another, but the first one's serialno",
    OWN,
    inBootloader(OWN, { serial: 'B', hardwareSerial: 'A1' }),
    {},
    'same',
  ],
  [
    'a serialno that is not ro.serialno',
    NUMBERED,
    inBootloader(SHARED, { hardwareSerial: 'H2' }),
    {},
    'doubtful',
  ],
  [
    'another serialno in the same mode',
    inBootloader(NUMBERED),
    inBootloader(SHARED, { hardwareSerial: 'H2' }),
    {},
    'other',
  ],
  [
    'its serialno on another port',
    NUMBERED,
    inBootloader(NUMBERED, { port: '2-1' }),
    { restart: undefined },
    'same',
  ],
  ['a record of its own', SHARED, inBootloader(OWN), { isOnRecord: true }, 'doubtful'],
  ['a system that the first lacks', inBootloader(SHARED), SHARED, { hasOtherSystem: true }, 'doubtful'],
])('a phone that comes to the port with %s', (_, known, seen, circumstances, verdict) => {
  expect(recognise([known], seen, { restart: 'recent', ...circumstances })).toBe(verdict);
});

test('serials that many phones have are placeholders', () => {
  const serials = [
    '0123456789ABCDEF',
    '0123456789abcdef',
    '1234567890',
    '00000000',
    '(no serial number)',
    '',
  ];
  expect([...serials, '04f2a1b9', 'Zoë 1'].filter(isPlaceholder)).toEqual(serials);
});

test('one machine id is two links only where the ports do not differ', () => {
  expect(areTwoLinks(OWN, { ...OWN, serial: 'phone:5555', port: undefined })).toBe(true);
  expect(areTwoLinks(OWN, { ...OWN, serial: 'B', port: '1-2' })).toBe(false);
});
