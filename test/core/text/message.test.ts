import { mkdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { problemOf, remedyOf, SlipwayError } from '../../../core/errors.ts';
import { loadTranslator } from '../../../core/text/load-translator.ts';
import {
  english,
  list,
  mapStrings,
  msg,
  msgn,
  sentences,
  size,
  verbatim,
  withTerminalText,
} from '../../../core/text/message.ts';
import { createTranslator } from '../../../core/text/translator.ts';
import { rule, validate } from '../../../core/text/validate.ts';
import { textOf, warningsOf, worded } from '../../../core/text/worded.ts';

const FILES = 'msgid "The server lacks {count} file."\nmsgid_plural "The server lacks {count} files."';
const translatorOf = (language, ...entries) =>
  createTranslator(language, ['msgid ""\nmsgstr ""', ...entries].join('\n\n'));
const en = await loadTranslator();
const de = translatorOf(
  'de',
  `${FILES}\nmsgstr[0] "Auf dem Server fehlt {count} Datei."\nmsgstr[1] "Auf dem Server fehlen {count} Dateien."`,
  'msgid "Battery"\nmsgstr "Akku"',
  'msgid "{path} is missing."\nmsgstr "{path} fehlt."',
);
const zh = translatorOf(
  'zh-Hans',
  `${FILES}\nmsgstr[0] "服务器缺少 {count} 个文件。"`,
  'msgid "Check the path."\nmsgstr "请检查路径。"',
);
const lacks = (count) => msgn(count, 'The server lacks {count} file.', 'The server lacks {count} files.');
const thrownBy = (work) => Promise.try(work).then(() => expect.unreachable(), problemOf);

describe('a message', () => {
  it.each([
    [lacks(1), 'The server lacks 1 file.', 'Auf dem Server fehlt 1 Datei.'],
    [lacks(2), 'The server lacks 2 files.', 'Auf dem Server fehlen 2 Dateien.'],
    [verbatim(size(1536)), '1.5 KiB', '1,5 KiB'],
    [
      verbatim(list(['a', msg('Battery'), 20240101], 'or')),
      'a, Battery or 20240101',
      'a, Akku oder 20240101',
    ],
    [
      msg('{path} is missing.', { path: 'Battery {path} $&' }),
      'Battery {path} $& is missing.',
      'Battery {path} $& fehlt.',
    ],
    [msg('Not in any {constructor}.'), 'Not in any {constructor}.', 'Not in any {constructor}.'],
  ])('is worded after it was stored: %j', (message, inEnglish, inGerman) => {
    const stored = JSON.parse(JSON.stringify(message));
    expect([english(stored), de.say(stored)]).toEqual([inEnglish, inGerman]);
  });

  it('joins sentences as the language does', () => {
    const both = sentences(lacks(2), false, msg('Check the path.'));
    expect([en.say(both), zh.say(both)]).toEqual([
      'The server lacks 2 files. Check the path.',
      '服务器缺少 2 个文件。请检查路径。',
    ]);
  });

  it('hides a password wherever it lies', () => {
    const message = sentences(lacks(1), withTerminalText(verbatim(list(['secret'])), 'Use secret.'));
    expect(JSON.stringify(mapStrings(message, (text) => text.replace('secret', '*')))).not.toContain(
      'secret',
    );
  });
});

describe('an English field', () => {
  it('has its message beside it', () => {
    const record = worded({ note: lacks(2) });
    expect([record.note, de.say(textOf(record, 'note'))]).toEqual([
      'The server lacks 2 files.',
      'Auf dem Server fehlen 2 Dateien.',
    ]);
  });

  it('is shown as it is where it has none, or one that no longer agrees', () => {
    const changed = { ...worded({ note: lacks(2) }), note: 'An older station wrote this.' };
    expect(de.say(textOf(changed, 'note'))).toBe('An older station wrote this.');
    expect(warningsOf({ warnings: ['It has 5%.'] }).map(de.say)).toEqual(['It has 5%.']);
  });
});

describe('a problem', () => {
  it('names the flag for programs and the control for the window, in an older record too', async () => {
    const { say } = await loadTranslator('de');
    const problem = new SlipwayError('low-battery', lacks(1)).toJSON();
    const older = { remedy: `The owner's data has been wiped. ${problem.remedy}` };
    expect(problem.remedy).toContain('--ignore-battery');
    for (const one of [problem, older])
      expect(say(remedyOf(one))).toContain('Niedrigen Akkustand ignorieren');
  });

  it("has plain words for a system error's code", async () => {
    const problem = await thrownBy(() => mkdirSync(import.meta.filename));
    expect(problem.message).toContain('EEXIST');
    expect(en.say(textOf(problem, 'message'))).toBe(
      `${import.meta.filename} cannot be used: a file with this name is already there.`,
    );
  });

  it.each([
    [{ code: 'a b', name: 'x' }, 'The code may hold only letters.'],
    [{ code: 'a', name: '' }, 'A value is missing.'],
    [{ code: 'a', name: 'long' }, 'A text may have at most 3 characters.'],
  ])("has plain words for a schema's refusal of %j", async (value, words) => {
    const code = z.string().regex(/^\w+$/, rule(msg('The code may hold only letters.')));
    const problem = await thrownBy(() =>
      validate(value, z.object({ code, name: z.string().min(1).max(3) }), 'It'),
    );
    expect(problem.message).toMatch(/^It is not valid at (code|name): /);
    expect(en.say(textOf(problem, 'message'))).toBe(words);
  });
});
