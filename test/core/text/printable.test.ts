import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { printable, printableLine } from '../../../core/text/printable.ts';
import { holds } from '../../support/property.ts';

test('lets no control character through, save line feeds where they are wanted', async () => {
  const latin = fc.nat(0xff).map((code) => String.fromCharCode(code));
  await holds(fc.string({ unit: fc.oneof(latin, fc.constantFrom('\n', '\u202e', '\u2066')) }), (text) => {
    expect(printable(text).replaceAll('\n', '')).toMatch(/^[ -~\xa0-\xff\ufffd]*$/);
    expect(printableLine(text)).toMatch(/^[ -~\xa0-\xff\ufffd]*$/);
  });
});

test('keeps ordinary text in any script, and its lines however they end', () => {
  expect(printable('Mise à jour\t更新\nעדכון\r\nend')).toBe('Mise à jour 更新\nעדכון\nend');
  expect(printableLine('one\r\ntwo')).toBe('one two');
});
