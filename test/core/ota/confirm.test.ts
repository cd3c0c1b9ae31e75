import { expect, test } from 'vitest';
import { confirmBoot, expectationFrom } from '../../../core/ota/expectation.ts';
import { failureIn } from '../../../core/ota/upgrader-log.ts';
import { failure } from '../../support/failure.ts';

const UPDATE = { updates: true, from: 1, target: 2 };
const REINSTALL = { updates: true, from: 2, target: 2 };
const [UNSEEN, BEGUN] = [false, true].map((applying) => ({ applying, finished: false, log: '' }));
const booted = (build, applying?) => ({ installed: { build }, upgrader: { applying } });

test.each([
  ['a new build, though recovery was not seen', booted(2), UPDATE, UNSEEN, true],
  ['the same build, where recovery was seen', booted(2), REINSTALL, BEGUN, true],
  ['a system that names no build', booted(undefined), UPDATE, BEGUN, false],
  ['a reset whose log was not seen to end', booted(2), { updates: false }, BEGUN, false],
])('says whether it confirms %s', (_, identity, expected, seen, confirmed) => {
  expect(confirmBoot(identity, expected, seen)).toMatchObject({ build: 2, confirmed });
});

test.each([
  ['outcome-unknown', booted(2), REINSTALL, UNSEEN],
  ['wrong-build', booted(3), UPDATE, BEGUN],
  ['upgrader-failed', booted(2, 'update a a.asc'), UPDATE, BEGUN],
  ['upgrader-failed', booted(2), UPDATE, { ...BEGUN, log: 'Skipping missing file: a\nDone upgrading...' }],
])('fails with %s for %j', (code, identity, expected, seen) => {
  expect(() => confirmBoot(identity, expected, seen)).toThrow(failure(code));
});

test("reads from another program's command file what it will lead to", () => {
  const lines = 'format data\nupdate version-7.tar.xz x\nupdate version-8.tar.xz x\n';
  expect(expectationFrom(lines)).toMatchObject({ target: 8, full: false, wipe: true, adbAfter: 'off' });
  expect(expectationFrom('format system\nupdate a x\n')).toMatchObject({
    target: undefined,
    full: true,
    wipe: false,
  });
});

test.each([
  ['', 'upgrader-failed', 'left no log'],
  ['Keyring expired: image-signing.tar.xz', 'phone-clock', 'Keyring expired'],
  ['Invalid signature: image-master.tar.xz', 'phone-distrusts-server', 'image-master'],
  ['Formatting: system\nInvalid signature: a', 'upgrader-failed', 'Invalid signature'],
  [
    "xz: corrupt\nKeyring doesn't exist: device-signing\nInvalid sparse file format\numount: /a: Invalid argument",
    'upgrader-failed',
    '"xz: corrupt"',
  ],
])('takes the log %j for %s', (log, code, message) => {
  expect(failureIn(log)).toEqual(failure(code, message));
});
