import { join } from 'node:path';
import { expect, test } from 'vitest';
import { trimWords } from '../../cli/words.ts';
import { spelledOut } from '../../core/repository/server.ts';
import { writeFiles } from '../support/files.ts';
import { scratch } from '../support/scratch.ts';
import { askSlipway, runSlipway } from '../support/slipway.ts';

test('a value loses the blanks that came with it, and keeps those inside', () => {
  expect(trimWords(['-s', 'A1\r', '--port= 1-2\n', '\u202aC:\\a b\u200b', '\u00a0--all\r'])).toEqual([
    ...['-s', 'A1', '--port=1-2'],
    ...['C:\\a b', '--all'],
  ]);
});

test("a password, a hook's command and a file's true name stay as they are", () => {
  const folder = scratch();
  writeFiles(folder, { 'odd ': '' });
  for (const words of [
    ['--password', 'a ', '--password=b '],
    ['hook', 'set', 'success', 'printf', ' '],
    ['slot', 'remove', '--', ' A'],
    ['inspect', join(folder, 'odd ')],
  ])
    expect(trimWords(words)).toEqual(words);
});

test('what is set with blanks is found without them', async () => {
  const env = { SLIPWAY_HOME: scratch() };
  await askSlipway(['slot', 'set', ' A1', '1-2.1\r'], env);
  expect((await askSlipway(['slot', 'list'], env)).records).toMatchObject([{ port: '1-2.1', name: 'A1' }]);
});

test('a mistyped setting is empty, with a note that an empty one does not get', async () => {
  const get = (key) => runSlipway(['settings', 'get', key], { SLIPWAY_HOME: scratch() });
  const note = expect.stringContaining('no setting named opertor');
  expect(await get('opertor')).toEqual({ status: 0, stdout: '\n', stderr: note });
  expect(await get('operator')).toEqual({ status: 0, stdout: '\n', stderr: '' });
});

test.each([
  ['https://a.test/channels.json', 'https://a.test'],
  ['https://a.test/ota/channels.json.asc?x=1#y', 'https://a.test/ota'],
  ['https://a.test/my-channels.json/', 'https://a.test/my-channels.json'],
  [join(import.meta.dirname, 'channels.json'), import.meta.dirname],
  [new URL('channels.json', import.meta.url).href, import.meta.dirname],
])('the server at %s', (given, meant) => {
  expect(spelledOut(given)).toBe(meant);
});
