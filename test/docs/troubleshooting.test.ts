import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ERRORS } from '../../core/errors.ts';

test('gives each error code a cause and a remedy, and names no other', () => {
  const page = readFileSync(new URL('../../docs/troubleshooting.md', import.meta.url), 'utf8');
  const codes = [...page.matchAll(/^\| `([a-z-]+)` +\| \S[^|]*\| \S[^|]*\|$/gm)].map(([, code]) => code);
  expect(codes.sort()).toEqual(Object.keys(ERRORS).sort());
});
