import { existsSync } from 'node:fs';

/** Spaces, line ends, and the unseen marks that web pages and Windows' dialogs put around what is copied. */
const BLANK = '[\\s\\u200b-\\u200f\\u202a-\\u202e]+';
const AROUND = new RegExp(`(?<=^|^--[\\w-]+=)${BLANK}|${BLANK}$`, 'g');

/** The command line without the blanks around its words. A password, a hook's command and a file's true name stay. */
export function trimWords(words: readonly string[]): string[] {
  const hook = words.findIndex((word, at) => word === 'hook' && words[at + 1] === 'set');
  // A hook's command comes after `hook set EVENT`.
  const end = hook < 0 ? words.indexOf('--') : hook + 3;
  return words.map((word, at) => {
    const trimmed = word.replace(AROUND, '');
    const isPassword = words[at - 1] === '--password' || word.startsWith('--password=');
    return trimmed === word || (end >= 0 && at >= end) || isPassword || existsSync(word) ? word : trimmed;
  });
}
