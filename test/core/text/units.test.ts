import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatBytes, parseBytes } from '../../../core/text/units.ts';
import { holds } from '../../support/property.ts';

test.each([
  [0, '0 B'],
  [1023, '1023 B'],
  [1024, '1 KiB'],
  [1536, '1.5 KiB'],
  [2 ** 20 - 1, '1 MiB'],
  [450.4 * 2 ** 20, '450 MiB'],
  [2 ** 50, '1024 TiB'],
])('%d bytes are %s', (bytes, text) => expect(formatBytes(bytes)).toBe(text));

test('a size that was printed reads back to within its rounding', async () => {
  await holds(fc.tuple(fc.nat(2000), fc.nat(30)), ([count, power]) => {
    const bytes = count * 2 ** power;
    expect(Math.abs(parseBytes(formatBytes(bytes)) - bytes)).toBeLessThanOrEqual(bytes * 0.05);
  });
});

test.each(['2M', '2m', '2MB', '2 MiB', ' 2048k ', '2097152', '2.0  M', '2\u00a0MiB'])(
  '%j is 2 MiB',
  (text) => {
    expect(parseBytes(text)).toBe(2 ** 21);
  },
);

test.each(['', 'M', '-1', '1,5G', '1e3', '2 X', '1.2.3', '9'.repeat(400), '99999999T'])(
  '%j is no size',
  (text) => {
    expect(parseBytes(text)).toBeUndefined();
  },
);
