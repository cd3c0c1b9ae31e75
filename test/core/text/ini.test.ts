import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../core/limits.ts';
import { mergeIni, parseIni } from '../../../core/text/ini.ts';
import { failure } from '../../support/failure.ts';
import { holds } from '../../support/property.ts';
import { SAVED_AS } from '../../support/saved.ts';

const file = (name, text) => ({ name, bytes: Buffer.from(text) });
const name = fc.stringMatching(/^[a-z_]{1,8}$/);
const value = fc.string({ unit: fc.constantFrom(...'aZ9é/:=#;[] ') }).map((text) => text.trim());

test.each(Object.entries(SAVED_AS))('reads any entries saved as %s', async (_, save) => {
  const entry = fc.tuple(name, name, fc.constantFrom(':', ': ', '=', ' = '), value);
  await holds(
    fc.array(entry),
    (entries) => {
      const text = entries.map(
        ([section, key, mark, value]) => `[${section}]\n${key}${mark}${value}\n# ${key}: no\n;${key}=no\n`,
      );
      const expected = new Map(entries.map(([section, key, , value]) => [`${section}.${key}`, value]));
      expect(parseIni(file('a.ini', save(text.join(''))))).toEqual(expected);
    },
    50,
  );
});

test('takes any bytes, and gives only single-line values', async () => {
  await holds(fc.tuple(fc.uint8Array(), fc.uint8Array()), ([before, after]) => {
    const values = parseIni(file('a.ini', Buffer.concat([before, Buffer.from('\nkey: '), after])));
    expect([...values].flat().join()).not.toMatch(/[\r\n]/);
  });
});

test('ignores the case of sections and keys, but not of values', () => {
  expect(parseIni(file('a.ini', '[ Service ]\nDevice: FP3')).get('service.device')).toBe('FP3');
});

test('merges numbered files in numeric order, and no others', () => {
  const files = [
    file('10_c.ini', '[s]\na: 10'),
    file('9_b.ini', '[s]\na: 9\nb: 9'),
    file('z.ini', '[s]\na: z'),
    file('11_c.ini~', '[s]\na: old'),
  ];
  expect(Object.fromEntries(mergeIni(files))).toEqual({ 's.a': '10', 's.b': '9' });
});

test('refuses a file past the limit', () => {
  expect(parseIni(file('a.ini', ' '.repeat(LIMITS.iniBytes))).size).toBe(0);
  expect(() => parseIni(file('a.ini', ' '.repeat(LIMITS.iniBytes + 1)))).toThrow(
    failure('too-large', 'a.ini'),
  );
});
