import { getPluralFunction, parsePo } from 'pofile-ts';
import { chosenLanguage, negotiate } from './language.ts';
import { readerOf } from './template.ts';

type Values = Readonly<Record<string, string | number>>;

export const { language, locale } = negotiate(navigator.languages, chosenLanguage());

const FILES = import.meta.glob<string>('./locales/*.po', { query: '?raw', import: 'default', eager: true });

const items = parsePo(FILES[`./locales/${language}.po`] ?? '').items.filter(({ flags }) => !flags.fuzzy);
const translations = new Map(items.map(({ msgid, msgstr }) => [msgid, msgstr]));
/** Texts that the station sends with their values already put in. The longest is tried first, as it says most. */
const templates = items
  .filter(
    ({ msgid, references }) => msgid.includes('{') && references.some((file) => file.startsWith('core/')),
  )
  .sort((a, b) => b.msgid.length - a.msgid.length)
  .map(({ msgid }) => ({ msgid, read: readerOf(msgid) }));
const pluralForm = getPluralFunction(language);
const numbers = new Intl.NumberFormat(locale, { useGrouping: 'min2', maximumFractionDigits: 1 });

export function formatNumber(value: number): string {
  return numbers.format(value);
}

function fill(text: string, values: Values): string {
  return text.replace(/\{(\w+)\}/g, (placeholder, name: string) => {
    const value = values[name] ?? placeholder;
    return typeof value === 'number' ? formatNumber(value) : value;
  });
}

const lookUp = (text: string): string => translations.get(text)?.[0] || text;

/** A text that the station sent. One that the catalogue lacks stays in English. */
export function translated(text: string): string {
  if (translations.has(text)) return lookUp(text);
  for (const { msgid, read } of templates) {
    const values = read(text);
    if (values) return fill(lookUp(msgid), values);
  }
  return text;
}

/** `t('Remove {name}', { name })`. The text must be a literal, so that `npm run locales` finds it. */
export function t(text: string, values: Values = {}): string {
  return fill(lookUp(text), values);
}

/** `tn(count, '{count} phone', '{count} phones')` */
export function tn(count: number, one: string, many: string, values: Values = {}): string {
  const forms = translations.get(one) ?? [];
  // Unicode gives Spanish a third form, for millions, which gettext files leave out.
  const text = forms[Math.min(pluralForm(count), forms.length - 1)] || (count === 1 ? one : many);
  return fill(text, { count, ...values });
}
