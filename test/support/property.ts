import * as fc from 'fast-check';

/** Checks a property on the same cases each run. */
export function holds<T>(cases: fc.Arbitrary<T>, check: (value: T) => unknown, numRuns = 200) {
  return fc.assert(
    fc.property(cases, async (value) => void (await check(value))),
    { seed: 1404, numRuns },
  );
}

/** `text` with a few characters cut, or replaced by ones that mean something to a parser. */
export function mangled(text: string) {
  const filler = fc.constantFrom(
    '',
    '"',
    '{',
    '}',
    '[',
    ']',
    ',',
    ':',
    '-',
    '\\',
    '\0',
    '\n',
    ' ',
    '9',
    'null',
    '1e999',
  );
  const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(3), filler), { minLength: 1, maxLength: 3 });
  return edits.map((list) =>
    list.reduce((now, [at, cut, put]) => now.slice(0, at) + put + now.slice(at + cut), text),
  );
}
