import type { WebContents } from 'electron';
import { LANGUAGE_TAGS } from '../core/text/languages.ts';
import { loadTranslator } from '../core/text/load-translator.ts';
import { english, type Text } from '../core/text/message.ts';

export type Say = (text: Text) => string;

/** Words the menu, dialogs and notifications in the page's language. The page loads anew when that is changed. */
export function followLanguage(contents: WebContents, onRead: (say: Say) => void): Say {
  let say: Say = english;
  async function read(): Promise<void> {
    const tag: unknown = await contents.executeJavaScript('document.documentElement.lang');
    ({ say } = await loadTranslator(LANGUAGE_TAGS.find((known) => known === tag)));
    onRead(say);
  }
  contents.on('did-finish-load', () => void Promise.allSettled([read()]));
  return (text) => say(text);
}
