import { getPluralFunction, parsePo } from 'pofile-ts';
import type { Language } from './languages.ts';
import { englishTemplateOf, type Grammar, render, type Text, toMessage } from './message.ts';

/** Words messages in one language, for the window, a report or a certificate. */
export interface Translator {
  readonly language: Language;
  /** For numbers and dates. It may name a region. */
  readonly locale: string;
  /** A text that has no translation stays in English. */
  readonly say: (text: Text) => string;
}

/** `catalogue` is the text of the language's gettext file. */
export function createTranslator(
  language: Language,
  catalogue: string,
  locale: string = language,
): Translator {
  const items = parsePo(catalogue).items.filter(({ flags }) => !flags.fuzzy);
  const translations = new Map(items.map(({ msgid, msgstr }) => [msgid, msgstr]));
  const pluralForm = getPluralFunction(language);
  // Digits are not grouped, since many numbers are names: a build, a port, a process.
  const numbers = new Intl.NumberFormat(locale, { useGrouping: false, maximumFractionDigits: 1 });
  const isChinese = language === 'zh-Hans';
  const grammar: Grammar = {
    templateOf(message) {
      const forms = translations.get(message.key) ?? [];
      const form = message.plural === undefined ? 0 : pluralForm(Number(message.values?.count));
      // Unicode gives Spanish a third form, for millions, which gettext files leave out.
      return forms[Math.min(form, forms.length - 1)] || englishTemplateOf(message);
    },
    number: (value) => numbers.format(value),
    date: (value) => value.toLocaleString(locale, { dateStyle: 'medium', timeStyle: 'long' }),
    join(parts, join) {
      if (join === 'words') return parts.join(' ');
      if (join === 'sentences') return parts.join(isChinese ? '' : ' ');
      if (join === 'comma') return parts.join(isChinese ? '、' : ', ');
      return new Intl.ListFormat(locale, { type: join === 'or' ? 'disjunction' : 'conjunction' }).format(
        parts,
      );
    },
  };
  return { language, locale, say: (text) => render(toMessage(text), grammar) };
}
