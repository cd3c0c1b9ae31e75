import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { allAdvice, ERRORS } from '../../core/errors.ts';
import { PAGE, troubleshootingPage } from '../../scripts/troubleshooting/page.ts';

const page = readFileSync(PAGE, 'utf8');

test('the page is what `npm run troubleshooting` makes', async () => {
  expect(page).toBe(await troubleshootingPage());
});

test('the page has every error code, and no other', () => {
  const codes = [...page.matchAll(/^### `([a-z-]+)`/gm)].map(([, code]) => code);
  expect(codes.sort()).toEqual(Object.keys(ERRORS).sort());
});

test('each remedy stands once', () => {
  const remedies = allAdvice().map(({ remedy }) => remedy);
  expect(remedies.filter((remedy, at) => remedies.indexOf(remedy) !== at)).toEqual([]);
});
