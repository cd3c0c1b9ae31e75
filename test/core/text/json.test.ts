import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { LIMITS } from '../../../core/limits.ts';
import { parseJson } from '../../../core/text/json.ts';
import { failure } from '../../support/failure.ts';
import { holds, mangled } from '../../support/property.ts';
import { SAVED_AS } from '../../support/saved.ts';

const parse = (bytes, schema = z.unknown()) => parseJson(Buffer.from(bytes), schema, 'a.json', 'bad-index');

test.each(Object.entries(SAVED_AS))('reads any value saved as %s', async (_, save) => {
  await holds(
    fc.jsonValue({ stringUnit: 'binary', maxDepth: 5 }),
    (value) => {
      const text = JSON.stringify(value, null, 2);
      expect(parse(save(text))).toEqual(JSON.parse(text));
    },
    60,
  );
});

test('refuses, by name, exactly what is not JSON', async () => {
  await holds(mangled('{"a": [1, {"b": "c\\"]"}], "d": null}'), (text) => {
    let value;
    try {
      value = JSON.parse(text);
    } catch {
      return expect(() => parse(text)).toThrow(failure('bad-index', 'a.json'));
    }
    expect(parse(text)).toEqual(value);
  });
});

test('counts depth to the limit, whatever brackets and quotes the strings hold', async () => {
  const noise = fc.string({ unit: fc.constantFrom('[', ']', '{', '}', '"', '\\') });
  await holds(noise, (text) => {
    const nested = (depth) => (depth ? [text, nested(depth - 1)] : text);
    expect(parse(JSON.stringify(nested(LIMITS.jsonDepth)))).toEqual(nested(LIMITS.jsonDepth));
    expect(() => parse(JSON.stringify(nested(LIMITS.jsonDepth + 1)))).toThrow(
      failure('too-large', 'levels deep'),
    );
  });
});

test('refuses a file past the size limit', () => {
  expect(() => parse(Buffer.alloc(LIMITS.jsonBytes + 1, ' '))).toThrow(failure('too-large', '64 MiB'));
});

test('counts the entries of a list or an object to the limit, before it parses them', () => {
  const list = (length) => `[${Array(length).fill('","')}]`;
  expect(parse(list(LIMITS.jsonEntries))).toHaveLength(LIMITS.jsonEntries);
  // Neither has its end, which parsing would have found first.
  for (const text of [list(LIMITS.jsonEntries + 1).slice(0, -1), `{${'"a":0,'.repeat(LIMITS.jsonEntries)}`])
    expect(() => parse(text)).toThrow(failure('too-large', '200,000 entries'));
});

test.each([
  ['{}', LIMITS.jsonGroups, 'lists and objects'],
  ['0', LIMITS.jsonValues, 'values'],
])('refuses too many of %s, however they are spread over lists', (value, most, what) => {
  const text = `[${`[${Array(1000).fill(value)}],`.repeat(most / 1000 + 1)}`;
  expect(() => parse(text)).toThrow(failure('too-large', what));
});

test('names the field that is wrong', () => {
  expect(() => parse('{"a": [1, "2"]}', z.object({ a: z.array(z.number()) }))).toThrow(
    failure('bad-index', 'at a.1'),
  );
});

test.each([
  ['nothing', ' \n', 'is empty'],
  ['UTF-32LE', [0xff, 0xfe, 0, 0, 0x31, 0, 0, 0], 'save it as UTF-8'],
  ['UTF-32BE', [0, 0, 0xfe, 0xff, 0, 0, 0, 0x31], 'save it as UTF-8'],
  ['Shift JIS', [0x22, 0x95, 0x5c, 0x22], 'not JSON in UTF-8'],
  ['gzip', [0x1f, 0x8b, 8, 0, 0, 0, 0, 0], 'save it as UTF-8'],
])('names the cause where a file holds %s', (_, bytes, cause) => {
  expect(() => parse(bytes)).toThrow(failure('bad-index', cause));
});
