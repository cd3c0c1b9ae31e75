import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatAdbAddress, parseAdbAddress } from '../../../../core/phone/adb/address.ts';
import { failure } from '../../../support/failure.ts';
import { holds } from '../../../support/property.ts';

test('reads back any address that it prints', async () => {
  const address = fc.record({
    host: fc.oneof(fc.ipV4(), fc.ipV6(), fc.domain()),
    port: fc.integer({ min: 1, max: 65_535 }),
  });
  await holds(address, (value) => expect(parseAdbAddress(` ${formatAdbAddress(value)}\r\n`)).toEqual(value));
});

test('takes a bare port for this computer', () => {
  expect(parseAdbAddress('5038')).toEqual({ host: '127.0.0.1', port: 5038 });
});

test.each(['', 'host', 'host:', 'host:0', 'host:65536', ':5037', '::1:5037', 'a b:1', '-1'])(
  'refuses %j',
  (text) => {
    expect(() => parseAdbAddress(text)).toThrow(failure('usage', 'not the address of an adb server'));
  },
);
