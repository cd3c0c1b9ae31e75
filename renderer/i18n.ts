import type { Text, Values } from '../core/text/message.ts';
import { createTranslator } from '../core/text/translator.ts';
import { chosenLanguage, negotiate } from './language.ts';

export const { language, locale } = negotiate(navigator.languages, chosenLanguage());

const FILES = import.meta.glob<string>('../core/text/locales/*.po', {
  query: '?raw',
  import: 'default',
  eager: true,
});

const translator = createTranslator(language, FILES[`../core/text/locales/${language}.po`] ?? '', locale);
const numbers = new Intl.NumberFormat(locale, { useGrouping: 'min2', maximumFractionDigits: 1 });

export function formatNumber(value: number): string {
  return numbers.format(value);
}

/** A message that the station sent. */
export function translated(text: Text): string;
export function translated(text: Text | null | undefined): string | undefined;
export function translated(text: Text | null | undefined): string | undefined {
  return text === null || text === undefined ? undefined : translator.say(text);
}

/** `t('Remove {name}', { name })`. The text must be a literal, so that `npm run locales` finds it. */
export function t(key: string, values?: Values): string {
  return translator.say({ key, values });
}

/** `tn(count, '{count} phone', '{count} phones')` */
export function tn(count: number, one: string, many: string, values?: Values): string {
  return translator.say({ key: one, plural: many, values: { count, ...values } });
}
