import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { quote, quoteInGroups, Script } from '../../../../core/phone/adb/script.ts';
import { failure } from '../../../support/failure.ts';
import { holds } from '../../../support/property.ts';

const sh = (text) => execFileSync('sh', ['-c', text], { encoding: 'utf8' });
const awkward = fc.string({ unit: fc.constantFrom(...'aé \n\'"\\$`*;#@()') });

test('any text passes through a real shell in its own section, behind warnings and with CRLF', async () => {
  await holds(
    fc.tuple(fc.array(awkward, { maxLength: 5 }), awkward, fc.constantFrom('\n', '\r\n')),
    ([texts, warning, lineEnd]) => {
      const script = new Script(...texts.map((text, at) => `section "part ${at}"; printf %s ${quote(text)}`));
      const answer = script.parse((warning + sh(script.text)).replaceAll('\n', lineEnd));
      expect(answer.startingWith('part ')).toEqual(texts.map((text, at) => [String(at), text.trim()]));
    },
    40,
  );
});

test('an answer that is cut short anywhere is not believed', () => {
  const script = new Script('section a; echo 12345', 'section b; echo end');
  const output = sh(script.text).trimEnd();
  for (let length = 0; length < output.length; length++) {
    expect(() => script.parse(output.slice(0, length))).toThrow('cut short');
  }
});

test("a value is its section's last line, and a number only where it is one", () => {
  const script = new Script(
    'section a; echo warning; echo " 42 "',
    'section b; echo 4x',
    'section c; no-such-program',
  );
  const answer = script.parse(sh(script.text));
  expect(['a', 'b', 'c'].map((name) => answer.value(name))).toEqual(['42', '4x', undefined]);
  expect(['a', 'b', 'c'].map((name) => answer.number(name))).toEqual([42, undefined, undefined]);
});

test("any number of words goes into scripts that fit old adbd's packet", async () => {
  await holds(
    fc.array(fc.string({ unit: fc.constantFrom(..."é'a"), maxLength: 255, size: 'max' }), {
      maxLength: 40,
      size: 'max',
    }),
    (words) => {
      const groups = quoteInGroups(words);
      expect(groups.join(' ')).toBe(words.map(quote).join(' '));
      for (const group of groups)
        expect(Buffer.byteLength(`shell:${new Script(`rm ${group}`).text}`)).toBeLessThan(4096);
    },
    30,
  );
  expect(() => new Script('é'.repeat(2048))).toThrow(failure('too-large'));
});
