import { readFile } from 'node:fs/promises';
import type { Language } from './languages.ts';
import type { Translator } from './translator.ts';

/** The parser and the language's file are loaded only here, so that no command starts slower for them. */
export async function loadTranslator(language: Language = 'en'): Promise<Translator> {
  const { createTranslator } = await import('./translator.ts');
  // The build copies the folder, so that it is beside the bundle too.
  const file = new URL(`./locales/${language}.po`, import.meta.url);
  return createTranslator(language, language === 'en' ? '' : await readFile(file, 'utf8'));
}
